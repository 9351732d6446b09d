"""Worker processes that are kept warm, and the pool that gives them jobs in order of arrival."""

import logging
import os
import pickle
import queue
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import psutil

from engine.jobs.channel import Channel, Kind, kill_descendants
from engine.jobs.job import Call, Job, JobError

TICK_SECONDS = 0.02
# A shorter wait than this is not worth the start of another process.
GROW_AFTER_SECONDS = 1.0
# This niceness lets pages go first, yet leaves a timed search some of the processor beside a busy page.
NICENESS = 5
LOST = "The calculation ended unexpectedly, perhaps for lack of memory. Your data is kept: try again."


class WorkerLost(Exception):
    """The process has ended, or has to be ended."""


class Worker:
    """The server's handle on one worker process, which starts when the handle is made."""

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
        """Send the process a message, or raise WorkerLost if it has ended."""
        try:
            self._channel.send(kind, content)
        except OSError as error:
            raise WorkerLost from error

    def receive(self, seconds: float) -> tuple[Kind | None, Any]:
        """Return the next message's kind and content, or (None, None) if none comes within `seconds`."""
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
    # A process group of its own keeps Ctrl+C for the server, which then ends its workers in order.
    # It stays in our session, since Linux shares the processor evenly between sessions, whatever their priority.
    return subprocess.Popen(
        [sys.executable, "-P", "-m", "engine.jobs", scratch],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env={**os.environ, **folders, "PYTHONPATH": path},
        process_group=None if sys.platform == "win32" else 0,
        creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
    )


class Pool:
    """One worker starts at once, and up to `size` when jobs have to wait.

    Each runs `prepare` before it takes a job, so stopping a job never throws a compile away.
    A worker that has not answered `patience` seconds after a stop is killed.
    """

    def __init__(self, size: int = 1, prepare: Call | None = None, patience: float = 5.0) -> None:
        self._size = size
        self._prepare = prepare
        self._patience = patience
        self._jobs: list[Job] = []
        self._changed = threading.Condition()
        self._threads: list[threading.Thread] = []
        self._ready: set[Worker] = set()
        self._closed = False
        self._add_thread()

    @property
    def ready(self) -> bool:
        """Whether any worker has finished preparing."""
        return bool(self._ready)

    def submit(self, call: Call, wanted: Callable[[], bool] = lambda: True) -> Job:
        """Queue a call to a function that takes `watch=`. It is stopped once `wanted` says no."""
        job = Job(call, wanted)
        with self._changed:
            if self._closed:
                job.stop()
            for other in self._jobs:
                if other.call.gives_way and not (call.gives_way or other.ended):
                    other.stop()
            self._jobs.append(job)
            self._changed.notify_all()
        return job

    def ahead_of(self, job: Job) -> int:
        """Return how many queued jobs will start before this one."""
        waiting = self._waiting()
        return waiting.index(job) if job in waiting else 0

    def close(self) -> None:
        """Stop every job and wait until the workers have ended."""
        with self._changed:
            self._closed = True
            for job in self._jobs:
                if job.state == "queued":
                    job.stop()
            self._changed.notify_all()
        for thread in self._threads:
            thread.join()

    def _add_thread(self) -> None:
        thread = threading.Thread(target=self._serve, daemon=True)
        self._threads.append(thread)
        thread.start()

    def _waiting(self) -> list[Job]:
        """Return the queued jobs that may start now, in order."""
        with self._changed:
            for job in self._jobs:
                if job.state == "queued" and not job.wanted():
                    job.stop()
            self._jobs = [job for job in self._jobs if job.state in ("queued", "running")]
            queued = [job for job in self._jobs if job.state == "queued"]
            is_idle = len(queued) == len(self._jobs)
            return [job for job in queued if not job.call.gives_way] or (queued if is_idle else [])

    def _await_job(self) -> Job | None:
        """Wait for a queued job and return the first, or return None when the pool closes."""
        with self._changed:
            while not self._closed:
                if waiting := self._waiting():
                    return waiting[0]
                self._changed.wait()
        return None

    def _serve(self) -> None:
        # A lost worker is replaced only on demand, or one that cannot start would be retried for ever.
        while True:
            if not self._use_new_worker() and (job := self._await_job()) and job.begin():
                job.end("failed", error=JobError(LOST))
            if not self._await_job():
                return

    def _use_new_worker(self) -> bool:
        """Run jobs on a new worker until it is lost. Return False if it never became ready."""
        try:
            worker = Worker()
        except OSError:
            logging.getLogger(__name__).exception("A worker could not be started")
            return False
        try:
            if self._prepare and not self._run(worker, Job(self._prepare, lambda: True)):
                return False
            self._ready.add(worker)
            while (job := self._await_job()) and worker.alive:
                if job.begin() and not self._run(worker, job):
                    break
            return True
        finally:
            self._ready.discard(worker)
            worker.kill()

    def _run(self, worker: Worker, job: Job) -> bool:
        """Run a job to its end. Return False if the worker was lost on the way."""
        try:
            worker.send("run", job.call)
            self._follow(worker, job)
        except WorkerLost:
            if job.stopped_at or self._closed:
                job.end("cancelled")
            else:
                job.end("failed", error=JobError(LOST))
            return False
        except Exception as error:
            job.end("failed", error=JobError(f"The work could not be passed between processes ({error})."))
        finally:
            # A job that gives way may have been waiting for this one to end.
            with self._changed:
                self._changed.notify_all()
        return True

    def _follow(self, worker: Worker, job: Job) -> None:
        told_to_stop = False
        while True:
            kind, content = worker.receive(TICK_SECONDS)
            if kind == "progress":
                job.progress = content
            elif kind == "done":
                job.end("done", value=content)
            elif kind == "failed":
                job.end("failed", error=content)
            if job.ended:
                return
            if not job.wanted():
                job.stop()
            if job.stopped_at and not told_to_stop:
                worker.send("stop")
                told_to_stop = True
            if self._closed or (job.stopped_at and time.monotonic() - job.stopped_at > self._patience):
                raise WorkerLost
            self._grow_if_needed()

    def _grow_if_needed(self) -> None:
        with self._changed:
            waiting = self._waiting()
            overdue = waiting and waiting[0].seconds > GROW_AFTER_SECONDS
            # Workers start one at a time, so that each finds the compiled code that the last one cached.
            if overdue and len(self._ready) == len(self._threads) < self._size and not self._closed:
                self._add_thread()


def lower_priority() -> None:
    """Lower this process's priority. The threads and solvers that it starts afterwards inherit it."""
    with suppress(psutil.Error):
        process = psutil.Process()
        process.nice(getattr(psutil, "BELOW_NORMAL_PRIORITY_CLASS", max(NICENESS, process.nice())))
