"""The waits are read from a clock that only sleeping moves, so no test takes them."""

from email.utils import formatdate
from itertools import pairwise
from types import SimpleNamespace

import pytest

from engine.case.diagnostics import CaseError
from engine.case.services import pacing
from engine.case.services.geocoding import look_up
from engine.case.services.osrm import Osrm
from tests.services.test_bad_servers import POINTS, SOUND

START = 1_800_000_000


@pytest.fixture
def script(stand_in, monkeypatch):
    """Give the server its answers in order. Return a function for the seconds between the requests so far."""
    now, times = [0.0], []

    def sleep(seconds):
        now[0] += seconds

    monkeypatch.setattr(
        pacing, "time", SimpleNamespace(monotonic=lambda: now[0], time=lambda: START + now[0], sleep=sleep)
    )

    def answer_with(*answers):
        stand_in.answer = lambda _: times.append(now[0]) or answers[min(len(times), len(answers)) - 1]
        return lambda: [round(later - earlier, 3) for earlier, later in pairwise(times)]

    return answer_with


def test_two_clients_of_one_server_share_its_pace(stand_in, script, monkeypatch):
    monkeypatch.setenv("HEMOPLAN_OSRM_GAP", "3")
    gaps = script((200, SOUND))
    for points in (POINTS, POINTS, POINTS[::-1]):
        Osrm(stand_in.url).table(points)
    assert gaps() == [3]


def test_only_a_server_outside_is_paced_by_default(monkeypatch):
    # Making a client sends nothing.
    hosts = {"roads.example.org": 1.1, "localhost": 0, "10.1.2.3": 0, "[::1]": 0, "roads": 0}
    assert {host: Osrm(f"http://{host}:5000").server.gap for host in hosts} == hosts
    monkeypatch.setenv("HEMOPLAN_OSRM_GAP", "fast")
    with pytest.raises(CaseError, match="seconds between requests"):
        Osrm("http://localhost:5000")


@pytest.mark.parametrize(
    ("status", "header", "wait"),
    [(429, "7", 7), (503, "7", 7), (429, formatdate(START + 30, usegmt=True), 30), (429, "soon", 2), (429, "nan", 2)],
)
def test_a_busy_server_is_asked_again_when_it_says(stand_in, script, status, header, wait):
    gaps = script((status, "", ("Retry-After", header)), (200, SOUND))
    assert Osrm(stand_in.url).table(POINTS)[0][0, 1] == 1.5
    assert gaps() == [wait]


def test_a_server_that_stays_busy_is_given_up_on(stand_in, script):
    gaps = script((429, ""))
    with pytest.raises(CaseError, match="too many requests"):
        Osrm(stand_in.url).table(POINTS)
    assert gaps() == [2, 4, 8]


def test_a_long_pause_is_reported_and_kept_to(stand_in, script):
    script((429, "", ("Retry-After", "600")))
    for _ in range(2):
        with pytest.raises(CaseError, match="Try again in 10 min"):
            Osrm(stand_in.url).table(POINTS)
    assert len(stand_in.asked) == 1


def test_the_geocoder_tries_again_no_faster_than_its_policy_allows(stand_in, script):
    gaps = script((429, "", ("Retry-After", "0")), (200, []))
    assert look_up(["Nowhere"], stand_in.url).places == {"Nowhere": None}
    assert gaps() == [1.1]


def test_a_stop_ends_the_wait_and_sends_nothing_more(stand_in, script):
    def stop_once_asked(done, total):
        if stand_in.asked:
            raise InterruptedError

    script((429, "", ("Retry-After", "50")))
    with pytest.raises(InterruptedError):
        Osrm(stand_in.url).table(POINTS, stop_once_asked)
    assert len(stand_in.asked) == 1
