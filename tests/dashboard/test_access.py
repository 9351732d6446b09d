"""Whose request it is, and what that lets it reach. tests/browser/test_privacy.py tries the real server."""

import asyncio
import sys
from types import SimpleNamespace
from urllib.parse import unquote

import pytest
from starlette.datastructures import Headers
from starlette.responses import Response

from dashboard.access import OWNER_HEADER, downloads
from dashboard.access.identity import AccessRules, server_rules
from dashboard.access.middleware import AccessMiddleware
from dashboard.access.secret import lasting_secret, write_opening_page
from engine.case.diagnostics import CaseError

OWN = AccessRules("a" * 64)
SHARED = AccessRules("a" * 64, "X-Remote-User", frozenset({"plans.test"}))
COOKIE = ("cookie", f"{OWN.cookie_name}={OWN.cookie_value}")
PROXY = ("x-hemoplan-secret", SHARED.secret)
ADA = ("x-remote-user", "ada")
needs_modes = pytest.mark.skipif(sys.platform == "win32", reason="Windows has no file modes.")


def ask(rules, *headers, address="/", host="plans.test:8501"):
    """Pass one request through the middleware, and return its answer and the owners that Streamlit was told."""
    path, _, query = address.partition("?")
    raw = [(name.encode(), value.encode()) for name, value in [("host", host), *headers]]
    scope = {"type": "http", "scheme": "http", "path": path, "query_string": query.encode(), "headers": raw}
    sent, owners = [], []

    async def streamlit(scope, receive, send):
        owners.extend(map(unquote, Headers(scope=scope).getlist(OWNER_HEADER)))
        await Response()(scope, receive, send)

    async def send(message):
        sent.append(message)

    asyncio.run(AccessMiddleware(streamlit, rules)(scope, None, send))
    return SimpleNamespace(status=sent[0]["status"], headers=Headers(raw=sent[0]["headers"]), owners=owners)


@pytest.mark.parametrize(
    ("rules", "headers", "owners"),
    [
        (OWN, [COOKIE], ["local"]),
        (OWN, [COOKIE, ("origin", "http://plans.test:8501")], ["local"]),
        (OWN, [], []),
        (OWN, [("cookie", f"{OWN.cookie_name}=ş")], []),
        (OWN, [COOKIE, ("origin", "http://plans.test:9000")], []),
        (OWN, [COOKIE, ("origin", "null")], []),
        (OWN, [COOKIE, ("origin", "http://[")], []),
        (OWN, [("x-hemoplan-owner", "local")], []),
        (OWN, [ADA, PROXY], []),
        (AccessRules("b" * 64), [COOKIE], []),
        (SHARED, [ADA, PROXY], ["login:ada"]),
        (SHARED, [ADA, PROXY, ("x-hemoplan-owner", "login:bo")], ["login:ada"]),
        (SHARED, [("x-remote-user", "Şule %41"), PROXY], ["login:Şule %41"]),
        (SHARED, [("x-remote-user", "local"), PROXY], ["login:local"]),
        (SHARED, [ADA], []),
        (SHARED, [ADA, ("x-hemoplan-secret", "a")], []),
        (SHARED, [("x-remote-user", ""), PROXY], []),
        (SHARED, [("x-remote-user", "bo"), ADA, PROXY], []),
        (SHARED, [ADA, PROXY, ("origin", "https://elsewhere.test")], []),
        (SHARED, [COOKIE], []),
    ],
)
def test_only_proof_makes_an_owner_and_anyone_else_still_gets_a_page(rules, headers, owners):
    answer = ask(rules, *headers)
    assert (answer.status, answer.owners) == (200, owners)


def test_the_link_becomes_a_cookie_that_outlasts_a_restart_although_the_link_does_not():
    link, restarted = f"/week?case=7&secret={OWN.link_secret}", AccessRules(OWN.secret)
    answer = ask(OWN, address=link)
    assert (answer.status, answer.headers["location"]) == (303, "./week?case=7")
    cookie, *attributes = answer.headers["set-cookie"].split("; ")
    assert {"HttpOnly", "SameSite=strict"} <= set(attributes)
    assert OWN.secret not in cookie
    assert ask(restarted, ("cookie", cookie)).owners == ["local"]
    assert "set-cookie" not in ask(restarted, address=link).headers


@pytest.mark.parametrize(
    ("rules", "given"),
    [(OWN, ""), (OWN, "ş"), (OWN, OWN.secret), (SHARED, SHARED.link_secret)],
    ids=["blank", "not ASCII", "the cookie", "a shared server"],
)
def test_a_wrong_link_gives_no_cookie_and_stays_on_this_site(rules, given):
    answer = ask(rules, address=f"//elsewhere.test/?secret={given}")
    assert (answer.headers["location"], answer.headers.get("set-cookie")) == ("./", None)


@pytest.mark.parametrize(
    ("host", "status"), [("Plans.test.:443", 200), ("127.0.0.1", 421), ("plans.test.other", 421), ("", 421)]
)
def test_a_shared_server_answers_only_to_its_names(host, status):
    assert ask(SHARED, ADA, PROXY, host=host).status == status
    assert ask(SHARED, host=host, address="/_stcore/health").status == 200


def test_a_download_is_served_only_to_its_owner():
    with downloads.made_for("login:ada"):
        address = f"/media/{downloads.file_id(b'plan', 'text/plain')}.txt"
    own = ask(SHARED, ADA, PROXY, address=address)
    assert (own.status, own.headers["cache-control"]) == (200, "private, no-store")
    assert ask(SHARED, ("x-remote-user", "bo"), PROXY, address=address).status == 404
    assert ask(SHARED, ADA, address=address).status == 404
    assert downloads.file_id(b"plan", "text/plain") not in address


@pytest.mark.parametrize(
    ("header", "hosts", "words"),
    [("X-User", "", "HOSTS is not"), ("X User:", "a.test", "header's name"), ("", "https://a.test", "not a host name")],
)
def test_mistaken_settings_stop_the_start(header, hosts, words, monkeypatch):
    monkeypatch.setenv("HEMOPLAN_LOGIN_HEADER", header)
    monkeypatch.setenv("HEMOPLAN_HOSTS", hosts)
    with pytest.raises(CaseError, match=words):
        server_rules.__wrapped__()


@needs_modes
def test_the_secret_lasts_unless_it_is_damaged_or_others_could_read_it(tmp_path, monkeypatch):
    monkeypatch.setenv("HEMOPLAN_DATA", str(tmp_path / "data"))
    seen, file = {lasting_secret()}, tmp_path / "data" / "secret"
    assert {lasting_secret()} == seen
    for spoil in (lambda: file.chmod(0o644), lambda: file.write_text(""), lambda: file.write_bytes(b"\xff" * 64)):
        spoil()
        seen.add(lasting_secret())
        assert (file.parent.stat().st_mode & 0o777, file.stat().st_mode & 0o777) == (0o700, 0o600)
    assert [len(secret) for secret in seen] == [64] * 4


@needs_modes
def test_with_no_data_folder_the_owner_is_still_let_in(tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setenv("HEMOPLAN_DATA", str(tmp_path / "file" / "data"))
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    assert lasting_secret() != lasting_secret()
    page = write_opening_page("http://127.0.0.1:8501/?secret=1", 8501)
    assert (page.parent, page.stat().st_mode & 0o777) == (tmp_path, 0o600)
