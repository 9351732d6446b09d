"""Warm workers that take jobs in the order in which they came."""

import logging
import threading
import time
from collections.abc import Callable
from contextlib import suppress

import psutil

from engine.jobs.job import Call, Job, JobError
from engine.jobs.worker import Worker, WorkerLost

TICK_SECONDS = 0.05
# A shorter wait than this is not worth the start of another process.
GROW_AFTER_SECONDS = 1.0
LOST = "The calculation ended unexpectedly, perhaps for lack of memory. Your data is kept: try again."


class Pool:
    """One worker starts at once, and up to `size` when jobs have to wait.

    Each runs `prepare` before it takes a job, so stopping a job never throws a compile away.
    A worker that has not answered `patience` seconds after a stop is killed.
    """

    def __init__(self, size: int = 1, prepare: Call | None = None, patience: float = 5.0) -> None:
        self._size = size
        self._prepare = prepare
        self._patience = patience
        self._queue: list[Job] = []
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
            self._queue.append(job)
            self._changed.notify_all()
        return job

    def ahead_of(self, job: Job) -> int:
        """How many queued jobs go first."""
        waiting = self._waiting()
        return waiting.index(job) if job in waiting else 0

    def close(self) -> None:
        with self._changed:
            self._closed = True
            for job in self._queue:
                job.stop()
            self._changed.notify_all()
        for thread in self._threads:
            thread.join()

    def _add_thread(self) -> None:
        thread = threading.Thread(target=self._serve, daemon=True)
        self._threads.append(thread)
        thread.start()

    def _waiting(self) -> list[Job]:
        with self._changed:
            for job in self._queue:
                if not job.wanted():
                    job.stop()
            self._queue = [job for job in self._queue if job.state == "queued"]
            return list(self._queue)

    def _await_job(self) -> Job | None:
        """The first job in the queue, once there is one; None when the pool closes."""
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
        """Run jobs on a new worker until it is lost. False if it never became ready."""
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
        """See a job to its end. False if the worker was lost on the way."""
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
            # One start at a time: the next worker finds the compiled code that the last one cached.
            if overdue and len(self._ready) == len(self._threads) < self._size and not self._closed:
                self._add_thread()


# Enough for pages to go first, and not so much that a busy page leaves a timed search nothing.
NICENESS = 5


def lower_priority() -> None:
    """Of this process. The threads and solvers that it goes on to start inherit it."""
    with suppress(psutil.Error):
        process = psutil.Process()
        process.nice(getattr(psutil, "BELOW_NORMAL_PRIORITY_CLASS", max(NICENESS, process.nice())))
