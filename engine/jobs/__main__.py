"""The worker process: runs one call at a time until the server goes.

It is started with `python -m`, because `multiprocessing` would run the dashboard's script again.
"""

import ctypes
import os
import pickle
import pkgutil
import queue
import shutil
import signal
import sys
import threading
import traceback
from contextlib import suppress

from engine.case.diagnostics import CaseError
from engine.jobs.channel import Channel, kill_descendants
from engine.jobs.job import JobError
from engine.models.budget import Progress, Watch

Calls = queue.SimpleQueue[tuple[bytes, threading.Event]]


def take_over_pipes() -> Channel:
    """Reserve standard input and output for messages, so that a solver cannot print to them or read them."""
    channel = Channel(os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb"))
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    return channel


def let_solvers_hear_ctrl_c() -> None:
    """On Windows, ignore Ctrl+C in this process alone. Its process group would pass that on to CBC, and defeat Stop."""
    if sys.platform == "win32":
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        ctypes.windll.kernel32.SetConsoleCtrlHandler(None, False)


def listen(channel: Channel, calls: Calls, scratch: str) -> None:
    """Queue the server's calls and pass on its stop requests. End this process when the server has gone."""
    cancel = threading.Event()
    for kind, content in channel:
        if kind == "run":
            cancel = threading.Event()
            calls.put((content, cancel))
        else:
            cancel.set()
    # The pipe closes however the server ends, even when it is killed.
    kill_descendants(os.getpid())
    shutil.rmtree(scratch, ignore_errors=True)
    os._exit(0)


def run(channel: Channel, packed_call: bytes, cancel: threading.Event) -> None:
    """Run one pickled call, and send the server its progress and then its value or error."""

    def report(progress: Progress) -> None:
        channel.send("progress", progress)

    try:
        call = pickle.loads(packed_call)
        function = pkgutil.resolve_name(call.target)
        channel.send("done", function(*call.args, **call.kwargs, watch=Watch(report, cancel)))
    except CaseError as error:
        channel.send("failed", error)
    except MemoryError:
        channel.send("failed", JobError("The computer ran out of memory. Close other programs and try again."))
    except Exception as error:
        traceback.print_exc()
        cause = f"{type(error).__name__}: {error}"
        channel.send("failed", JobError(f"Hemoplan ran into a fault of its own ({cause})."))


def main(scratch: str) -> None:
    """Run the server's calls one at a time, with `scratch` as the temporary folder to remove at the end."""
    channel = take_over_pipes()
    let_solvers_hear_ctrl_c()
    calls: Calls = queue.SimpleQueue()
    threading.Thread(target=listen, args=(channel, calls, scratch), daemon=True).start()
    while True:
        # With the server gone there is nobody to answer, and the listener is about to end the process.
        with suppress(OSError):
            run(channel, *calls.get())


if __name__ == "__main__":
    main(sys.argv[1])
