"""Where the solves of a what-if run: in local processes, or on a Dask cluster. The results are the same."""

import pkgutil
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any, Protocol

from engine.case.diagnostics import CaseError, error
from engine.heuristics.chains import cores
from engine.jobs.job import Call, Job
from engine.jobs.pool import Pool
from engine.models.budget import Watch

CORES_PER_SOLVE = 2
CONNECT_SECONDS = 10
ENCRYPTED = ("tls://", "wss://")
CERTIFICATES_FIX = (
    "Name the cluster's certificate files in DASK_DISTRIBUTED__COMM__TLS__CA_FILE, "
    "DASK_DISTRIBUTED__COMM__TLS__CLIENT__CERT and DASK_DISTRIBUTED__COMM__TLS__CLIENT__KEY, and start Hemoplan again."
)


class Task(Protocol):
    """A submitted call. Its methods are those of a Dask future."""

    def done(self) -> bool: ...
    def cancel(self) -> Any: ...
    def result(self) -> Any:
        """Return the value, or None if the call was cancelled in time. Raise whatever the call raised."""


class Executor(Protocol):
    """Something that runs calls in the background."""

    def submit(self, call: Call) -> Task: ...


@contextmanager
def executor_for(scheduler: str | None) -> Iterator[Executor]:
    """Yield an executor on the Dask scheduler at this address, or on local processes if there is none."""
    executor = _DaskExecutor(scheduler) if scheduler else _LocalExecutor()
    try:
        yield executor
    finally:
        executor.close()


class _LocalExecutor:
    def __init__(self) -> None:
        self._pool = Pool(max(1, cores() // CORES_PER_SOLVE))

    def submit(self, call: Call) -> Task:
        return _LocalTask(self._pool.submit(call))

    def close(self) -> None:
        self._pool.close()


class _LocalTask:
    def __init__(self, job: Job) -> None:
        self._job, self.cancel = job, job.stop

    def done(self) -> bool:
        return self._job.ended

    def result(self) -> Any:
        if self._job.error:
            raise self._job.error
        return self._job.value


class _DaskExecutor:
    """Runs calls on a Dask cluster, whose scheduler runs a task again elsewhere when its worker dies."""

    def __init__(self, address: str) -> None:
        try:
            from distributed import Client
        except ImportError:
            message = 'A scheduler needs Dask. Install Hemoplan with its extra: pip install ".[dask]".'
            raise CaseError([error(message)]) from None
        try:
            _check_security(address)
            self._client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, TypeError, RuntimeError, ImportError) as fault:
            raise CaseError([error(_why_unconnected(address, fault))]) from None
        try:
            self._client.wait_for_workers(1, timeout=CONNECT_SECONDS)
        except OSError:
            self.close()
            raise CaseError(
                [error(f"The scheduler at {address} has no worker. Start one, with Hemoplan installed.")]
            ) from None

    def submit(self, call: Call) -> Task:
        return self._client.submit(_run_on_worker, call, pure=False)

    def close(self) -> None:
        with suppress(OSError):
            self._client.close()


def _check_security(address: str) -> None:
    """Raise what Dask would for bad TLS settings. A client that fails half way can hold up the next one's start."""
    from distributed import Security

    connection = Security().get_connection_args("client")
    if address.startswith(ENCRYPTED) and connection["ssl_context"] is None:
        raise TypeError("no certificates are named")
    if connection["require_encryption"] and not address.startswith(ENCRYPTED):
        raise RuntimeError("encryption required by Dask's configuration")


def _why_unconnected(address: str, fault: Exception) -> str:
    if not address.startswith(ENCRYPTED):
        fix = "Give its address, such as tcp://host:8786 or tls://host:8786, and check that it runs."
        return f"No Dask scheduler answers at {address} ({fault}). {fix}"
    if isinstance(fault, TypeError):
        return f"The Dask scheduler at {address} needs certificates. {CERTIFICATES_FIX}"
    return f"No secure connection to a Dask scheduler at {address} ({fault}). Check that it runs. {CERTIFICATES_FIX}"


def _run_on_worker(call: Call) -> Any:
    """Run a call on a Dask worker. Its thread cannot be killed, so a cancelled solve is told to stop."""
    from distributed import get_worker
    from distributed.worker import thread_state

    tasks, key, cancel = get_worker().state.tasks, thread_state.key, threading.Event()

    def stop_if_cancelled(_: object) -> None:
        if key not in tasks or tasks[key].state == "cancelled":
            cancel.set()

    return pkgutil.resolve_name(call.target)(*call.args, **call.kwargs, watch=Watch(stop_if_cancelled, cancel))
