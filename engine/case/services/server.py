"""Asking a named server for JSON, keeping its answers, and saying plainly what went wrong."""

import hashlib
import json
import math
import os
import sqlite3
import ssl
import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from contextvars import ContextVar
from functools import partial
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import platformdirs
import requests
import truststore
from requests.adapters import HTTPAdapter

from engine.case.diagnostics import CaseError, error
from engine.case.services import pacing
from engine.case.words import quoted

AGENT = "Hemoplan/0.1 (blood supply planning tool)"
CONNECT_SECONDS = 5.0
ANSWER_SECONDS = 30.0
RETRY_SECONDS = (2.0, 4.0, 8.0)
"""The pause before each further try at a busy server, unless it names its own."""
MOST_BYTES = 20_000_000

Progress = Callable[[int, int], None]
"""A callback that gets the steps done and the total before each step. It may raise to stop the work."""

AnswerCache = Path | dict[str, str]
"""Where answers are kept: a database file, or a dictionary for answers that must not reach the disk."""
_chosen_cache: ContextVar[AnswerCache] = ContextVar("chosen_cache")

# Answers expire, since roads change.
KEEP_SECONDS = 30 * 24 * 3600
# A full disk or a read-only home only makes the work slower.
_UNUSABLE = (OSError, sqlite3.Error, ValueError)


def unwatched(done: int, total: int) -> None:
    """Ignore progress, for work that nobody follows."""


class ServerError(CaseError):
    """The server is at fault, not the case."""


class _SystemTrust(HTTPAdapter):
    """Trusts the system's certificates as well as the list in requests, which lacks a hospital's own authority."""

    def __init__(self) -> None:
        self._context = truststore.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
        super().__init__()

    def build_connection_pool_key_attributes(self, *args: Any, **kwargs: Any) -> Any:
        host, pool = super().build_connection_pool_key_attributes(*args, **kwargs)
        return host, {**pool, "ssl_context": self._context}


class Server:
    """A server that the planner named, asked within limits on pace, time and size."""

    def __init__(self, url: str, kind: str, gap: float | None = None) -> None:
        """Raises CaseError if `url` is not a web address. Sends nothing.

        Requests are `gap` seconds apart. By default, only a server outside the planner's own network has a gap.
        """
        self.url, self.kind = url.strip().rstrip("/"), kind
        if not _is_web_address(self.url):
            message = f"{quoted(url)} is not a server's address. Give one such as http://localhost:5000, with no ?."
            raise CaseError([error(message)])
        # The name leaves out any password, since it appears in reports.
        self.name = urlsplit(self.url).netloc.rpartition("@")[2]
        usual_gap = 0.0 if pacing.is_own_host(urlsplit(self.url).hostname or "") else pacing.PUBLIC_GAP_SECONDS
        self.gap = usual_gap if gap is None else gap
        self._pace = pacing.pace_of(self.name)
        self._repeat_progress: Callable[[], None] = lambda: None
        self._session = requests.Session()
        self._session.mount("https://", _SystemTrust())
        self._session.headers["User-Agent"] = AGENT

    def report(self, progress: Progress, done: int, total: int) -> None:
        """Report a step now, and again while its request waits, so that a planner who stops the work ends the wait."""
        self._repeat_progress = partial(progress, done, total)
        self._repeat_progress()

    def get(self, url: str, *, accept: tuple[int, ...] = (200,)) -> Any:
        """Return the JSON at a URL. Raises ServerError if it fails, or its status is not in `accept`."""
        try:
            status, body = self._download_in_turn(url)
        except ServerError:
            # It is also a ValueError, and would lose its own words below.
            raise
        except requests.exceptions.SSLError:
            fix = "Check its name, and whether it needs http://. Or have its authority, or your proxy's, installed here"
            raise self.fault(f"has no certificate that this computer trusts. {fix}") from None
        except requests.exceptions.ProxyError:
            raise self.fault(
                "cannot be reached through the proxy. Check HTTPS_PROXY, HTTP_PROXY and NO_PROXY"
            ) from None
        except requests.ReadTimeout:
            raise self._too_slow() from None
        except (requests.RequestException, ValueError):
            raise self.fault("cannot be reached, or broke off. Check the address, and that it is running") from None
        if status not in accept:
            raise self.fault(f"{_refusal(status)} (HTTP {status})")
        try:
            return json.loads(body)
        except (ValueError, RecursionError):
            raise self.nonsense() from None

    def fault(self, what: str) -> ServerError:
        """Return an error that names the server and says what it did."""
        return ServerError([error(f"The {self.kind} server at {self.name} {what}.")])

    def nonsense(self) -> ServerError:
        """Return the error for an answer that cannot be understood."""
        return self.fault(f"gave an answer that makes no sense. Check that it really runs {self.kind}")

    def _too_slow(self) -> ServerError:
        return self.fault(f"did not answer within {ANSWER_SECONDS:g} s. Try again later")

    def _download_in_turn(self, url: str) -> tuple[int, bytes]:
        """Download at the server's pace, and try again while it says that it is busy."""
        for pause in (*RETRY_SECONDS, 0):
            if not self._pace.take_turn(self.gap, self._repeat_progress):
                minutes = math.ceil(self._pace.seconds_left / 60)
                raise self.fault(f"is busy, and has asked for a pause. Try again in {minutes:,} min")
            status, body, retry_after = self._download(url)
            asked = pacing.seconds_asked(retry_after)
            if not (status == 429 or (status == 503 and asked is not None)):
                break
            self._pace.hold(pause if asked is None else asked)
        return status, body

    def _download(self, url: str) -> tuple[int, bytes, str]:
        deadline, body = time.monotonic() + ANSWER_SECONDS, bytearray()
        timeout = (CONNECT_SECONDS, ANSWER_SECONDS)
        # A redirect would send the planner's sites to a server that they did not name.
        with self._session.get(url, timeout=timeout, stream=True, allow_redirects=False) as response:
            for chunk in response.iter_content(1024):
                body += chunk
                if len(body) > MOST_BYTES:
                    raise self.nonsense()
                if time.monotonic() > deadline:
                    raise self._too_slow()
            return response.status_code, bytes(body), response.headers.get("Retry-After", "")


def _is_web_address(url: str) -> bool:
    try:
        parts = urlsplit(url)
        return parts.scheme in ("http", "https") and bool(parts.hostname) and parts.port != 0 and not {*"?# "} & {*url}
    except ValueError:
        return False


def _refusal(status: int) -> str:
    if status == 429:
        return "is getting too many requests. Try again later"
    if status in (401, 403):
        return "refuses access. Ask whoever runs it"
    if 300 <= status < 400:
        return "points to another address. Give that one instead"
    return "has a fault. Try again later" if status >= 500 else "does not know the request. Check the address"


def cache_file() -> Path:
    """Return the path of the database of servers' answers."""
    return Path(os.environ.get("HEMOPLAN_CACHE") or platformdirs.user_cache_dir("hemoplan")) / "answers.sqlite"


@contextmanager
def caching_in(cache: AnswerCache) -> Iterator[None]:
    """Keep this thread's answers in `cache` instead of the usual file, so that planners do not share them."""
    token = _chosen_cache.set(cache)
    try:
        yield
    finally:
        _chosen_cache.reset(token)


def remembered(question: str, ask: Callable[[], Any], *, afresh: bool = False) -> Any:
    """Return the cached answer, or else call `ask` and cache its JSON values. `ask` must raise on a bad answer.

    With `afresh`, the cached answer is replaced.
    """
    cache, key = _chosen_cache.get(cache_file()), hashlib.sha256(question.encode()).hexdigest()
    if isinstance(cache, dict):
        if afresh or key not in cache:
            cache[key] = json.dumps(ask())
        return json.loads(cache[key])
    with suppress(*_UNUSABLE):
        for (text,) in () if afresh else _execute(cache, "SELECT answer FROM answers WHERE key = ?", key):
            return json.loads(text)
    answer = ask()
    with suppress(*_UNUSABLE):
        _execute(cache, "INSERT OR REPLACE INTO answers VALUES (?, ?, ?)", key, time.time(), json.dumps(answer))
    return answer


def forget(cache: AnswerCache | None = None) -> None:
    """Delete all the answers in a cache, which by default is the usual file."""
    if isinstance(cache, dict):
        cache.clear()
        return
    with suppress(OSError):
        (cache or cache_file()).unlink()


def _execute(file: Path, statement: str, *values: str | float) -> list[Any]:
    file.parent.mkdir(parents=True, exist_ok=True)
    # The answers tell where a planner's sites are. An earlier release left the file open to other accounts.
    file.touch(mode=0o600)
    file.chmod(0o600)
    with closing(sqlite3.connect(file)) as database, database:
        database.execute("CREATE TABLE IF NOT EXISTS answers (key TEXT PRIMARY KEY, saved REAL, answer TEXT)")
        database.execute("CREATE INDEX IF NOT EXISTS by_age ON answers (saved)")
        database.execute("DELETE FROM answers WHERE saved < ?", (time.time() - KEEP_SECONDS,))
        return database.execute(statement, values).fetchall()
