"""What the server and its workers both need: private pipes for messages, and ending a worker's children."""

import pickle
import threading
from collections.abc import Iterator
from contextlib import suppress
from typing import IO, Any, Literal

import psutil

Kind = Literal["run", "stop", "progress", "done", "failed", "lost"]


class Channel:
    """A pair of pipes that carries pickled messages between the server and one worker."""

    def __init__(self, incoming: IO[bytes], outgoing: IO[bytes]) -> None:
        self._incoming = incoming
        self._outgoing = outgoing
        self._lock = threading.Lock()

    def send(self, kind: Kind, content: Any = None) -> None:
        """Send one message. Any thread may call this."""
        # The content is pickled before writing, so that a failure cannot leave half a message in the pipe.
        data = pickle.dumps(content, pickle.HIGHEST_PROTOCOL)
        with self._lock:
            pickle.dump((kind, data), self._outgoing, pickle.HIGHEST_PROTOCOL)
            self._outgoing.flush()

    def __iter__(self) -> Iterator[tuple[Kind, bytes]]:
        """Yield messages until the other side has gone. Contents stay pickled, since unpickling can fail."""
        with self._incoming:
            while True:
                try:
                    yield pickle.load(self._incoming)
                except (EOFError, OSError, pickle.UnpicklingError):
                    return


def kill_descendants(pid: int) -> None:
    """Kill every process below this one, such as a solver that it runs."""
    with suppress(psutil.Error):
        for child in psutil.Process(pid).children(recursive=True):
            with suppress(psutil.Error):
                child.kill()
