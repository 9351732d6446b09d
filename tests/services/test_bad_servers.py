import socket
import threading

import pytest

from engine.case.diagnostics import CaseError
from engine.case.services import server
from engine.case.services.geocoding import look_up
from engine.case.services.osrm import Osrm
from engine.case.services.roads import fetch_roads
from tests.services.helsinki import draft_of

POINTS = [(24.9, 60.1), (24.8, 60.2)]
SOUND = {"code": "Ok", "distances": [[0, 1500], [None, 0]], "durations": [[0, 90], [80, 0]]}


@pytest.mark.parametrize(
    ("status", "body", "words"),
    [
        (200, "<html>Sign in</html>", "makes no sense"),
        (200, [], "makes no sense"),
        (200, {"code": "Ok"}, "makes no sense"),
        (200, SOUND | {"distances": [[0]], "durations": [[0]]}, "makes no sense"),
        (200, SOUND | {"distances": [[0, -999], [1, 0]]}, "makes no sense"),
        (400, {"code": "InvalidQuery", "message": "Malformed"}, 'declined the request: "Malformed"'),
        (302, "", "points to another address"),
        (500, "", "HTTP 500"),
    ],
)
def test_a_bad_answer_is_explained_and_not_kept(stand_in, status, body, words):
    stand_in.answer = lambda _: (status, body)
    with pytest.raises(CaseError, match=words):
        Osrm(stand_in.url).table(POINTS)
    stand_in.answer = lambda _: (200, SOUND)
    km, minutes = Osrm(stand_in.url).table(POINTS)
    assert (km[0, 1], minutes[0, 1], minutes[1, 0], len(stand_in.asked)) == (1.5, 1.5, float("inf"), 2)


def test_a_slow_server_is_given_up_on(stand_in, monkeypatch):
    monkeypatch.setattr(server, "ANSWER_SECONDS", 0.1)
    given_up = threading.Event()
    stand_in.answer = lambda _: given_up.wait(60) and (200, SOUND)
    with pytest.raises(CaseError, match=r"did not answer within 0\.1 s"):
        fetch_roads(draft_of(), stand_in.url)
    given_up.set()


def test_an_unreachable_server_is_named_without_its_password():
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        name = f"127.0.0.1:{closed.getsockname()[1]}"
        with pytest.raises(CaseError, match=f"^The OSRM server at {name} cannot be reached"):
            fetch_roads(draft_of(), f"http://me:secret@{name}")


@pytest.mark.parametrize("url", ["", "localhost:5000", "http://", "http://[", "http://127.0.0.1:port"])
def test_only_a_web_address_names_a_server(url):
    with pytest.raises(CaseError, match="is not a server's address"):
        server.Server(url, "OSRM")


@pytest.mark.parametrize("body", [{}, [{"display_name": "No position"}]])
def test_nonsense_is_not_taken_for_an_unknown_address(stand_in, body):
    stand_in.answer = lambda _: (200, body)
    lookup = look_up(["Annankatu 1"], stand_in.url)
    assert lookup.places == {}
    assert "makes no sense" in lookup.faults[0].message
