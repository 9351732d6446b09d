"""The server's handle on one worker process."""

import os
import pickle
import queue
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
from contextlib import suppress
from pathlib import Path
from typing import Any

from engine.jobs.channel import Channel, Kind, kill_descendants


class WorkerLost(Exception):
    """The process has ended, or has to be ended."""


class Worker:
    def __init__(self) -> None:
        # A temporary folder of its own means that even a killed solver leaves no files.
        self._scratch = tempfile.mkdtemp(prefix="hemoplan-")
        try:
            self._process = _launch(self._scratch)
        except OSError:
            shutil.rmtree(self._scratch, ignore_errors=True)
            raise
        assert self._process.stdout and self._process.stdin
        self._channel = Channel(self._process.stdout, self._process.stdin)
        self._inbox: queue.SimpleQueue[tuple[Kind, bytes]] = queue.SimpleQueue()
        threading.Thread(target=self._read, daemon=True).start()

    @property
    def alive(self) -> bool:
        return self._process.poll() is None

    def send(self, kind: Kind, content: Any = None) -> None:
        try:
            self._channel.send(kind, content)
        except OSError as error:
            raise WorkerLost from error

    def receive(self, seconds: float) -> tuple[Kind | None, Any]:
        """The next message, or Nones if there is none in that time."""
        try:
            kind, content = self._inbox.get(timeout=seconds)
        except queue.Empty:
            return None, None
        if kind == "lost":
            raise WorkerLost
        return kind, pickle.loads(content)

    def kill(self) -> None:
        """End the process and all that it started, and remove their temporary files."""
        if self.alive:
            kill_descendants(self._process.pid)
            self._process.kill()
        if sys.platform != "win32":
            # The children of a worker that crashed can be found only by its process group.
            with suppress(OSError):
                os.killpg(self._process.pid, signal.SIGKILL)
        self._process.wait()
        with suppress(OSError):
            assert self._process.stdin
            self._process.stdin.close()
        shutil.rmtree(self._scratch, ignore_errors=True)

    def _read(self) -> None:
        # Pipes cannot be polled on Windows, so a thread waits on this one.
        for message in self._channel:
            self._inbox.put(message)
        self._inbox.put(("lost", b""))


def _launch(scratch: str) -> subprocess.Popen[bytes]:
    folders = dict.fromkeys(("TMPDIR", "TEMP", "TMP"), scratch)
    # With -P the worker imports just what the server can, and nothing from the planner's current folder.
    path = os.pathsep.join(str(Path(entry).absolute()) for entry in sys.path)
    # A group of its own keeps Ctrl+C for the server, which then ends its workers in order.
    # Not a session of its own: Linux shares the processor evenly between sessions, whatever their priority.
    return subprocess.Popen(
        [sys.executable, "-P", "-m", "engine.jobs", scratch],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env={**os.environ, **folders, "PYTHONPATH": path},
        process_group=None if sys.platform == "win32" else 0,
        creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
    )
