"""Spacing the requests to a server, and holding them back for as long as it asks."""

import ipaddress
import math
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from email.utils import mktime_tz, parsedate_tz

# The public OSRM and Nominatim servers allow one request a second. The tenth is for requests that bunch on the way.
PUBLIC_GAP_SECONDS = 1.1
LONGEST_WAIT_SECONDS = 60.0
POLL_SECONDS = 0.25


class Pace:
    """The earliest time at which one server may next be asked."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._next = 0.0

    @property
    def seconds_left(self) -> float:
        """How long the next request must still wait."""
        return self._next - time.monotonic()

    def hold(self, seconds: float) -> None:
        """Let no request go for this long."""
        with self._lock:
            self._next = max(self._next, time.monotonic() + seconds)

    def take_turn(self, gap: float, while_waiting: Callable[[], None]) -> bool:
        """Wait until a request may go, and hold the next one back by `gap`. Return False if the wait is too long."""
        while True:
            with self._lock:
                if (left := self.seconds_left) <= 0:
                    self._next = time.monotonic() + gap
                    return True
            if left > LONGEST_WAIT_SECONDS:
                return False
            time.sleep(min(left, POLL_SECONDS))
            while_waiting()


_paces: dict[str, Pace] = {}


def pace_of(server_name: str) -> Pace:
    """Return a server's pace. The whole program shares it, since a server's limit holds for all tabs together."""
    return _paces.setdefault(server_name.lower(), Pace())


def is_own_host(host: str) -> bool:
    """Say whether a host is plainly this computer or one on a private network, without looking its name up."""
    try:
        return ipaddress.ip_address(host).is_private
    except ValueError:
        return "." not in host or host.endswith((".localhost", ".local", ".internal"))


def seconds_asked(retry_after: str) -> float | None:
    """Read a Retry-After header, which gives seconds or a date. Return None if it is neither."""
    with suppress(ValueError, OverflowError):
        date = parsedate_tz(retry_after)
        seconds = mktime_tz(date) - time.time() if date else float(retry_after)
        if math.isfinite(seconds):
            return max(seconds, 0)
    return None
