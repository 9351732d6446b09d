"""The CBC that comes with PuLP, as a child process that never outlives its budget."""

import logging
import math
import re
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path

import numpy as np
import pulp

from engine.formulations.solver.arrays import Arrays, Request, Vector
from engine.models.budget import Budget

# CBC looks at its clock rarely. It is asked to stop early, interrupted at the deadline, and then killed.
GRACE_SECONDS = 0.5
NUMBER = r"(-?\d+(?:\.\d+)?(?:e[+-]?\d+)?)"
# CBC hands over its plan only on Ctrl+C, which Windows sends to a whole console and only from within it.
# So CBC gets a hidden console of its own there, and this program joins that console to press the keys.
PRESS_CTRL_C = """
import ctypes, sys
windows = ctypes.windll.kernel32
windows.FreeConsole()
if windows.AttachConsole(int(sys.argv[1])):
    windows.SetConsoleCtrlHandler(None, True)
    windows.GenerateConsoleCtrlEvent(0, 0)
"""
OWN_CONSOLE = getattr(subprocess, "CREATE_NO_WINDOW", 0)
_FIRST_TRIAL = threading.Lock()


def start_fault() -> str | None:
    """Start CBC with nothing to solve, and return why that failed, or None if it worked."""
    command = [pulp.PULP_CBC_CMD.pulp_cbc_path, "-quit"]
    try:
        ended = subprocess.run(command, input=b"", capture_output=True, timeout=30, creationflags=OWN_CONSOLE)
    except OSError as fault:
        return fault.strerror or str(fault)
    except subprocess.TimeoutExpired:
        return "it does not answer"
    return f"it ends with status {ended.returncode}" if ended.returncode else None


def is_usable() -> bool:
    """Return whether CBC starts on this computer. If it does not, the first call says so."""
    with _FIRST_TRIAL:
        return _is_usable()


@cache
def _is_usable() -> bool:
    if fault := start_fault():
        logging.getLogger(__name__).warning("The CBC solver cannot start here (%s), so HiGHS is used instead.", fault)
    return not fault


def run(arrays: Arrays, request: Request) -> tuple[Vector | None, float]:
    """Solve with CBC, and return the solution, if any, and a lower bound without the objective's constant."""
    with tempfile.TemporaryDirectory(prefix="hemoplan-cbc-") as name:
        folder = Path(name)
        (folder / "model.mps").write_text("\n".join(_mps_lines(arrays)))
        if request.start is not None:
            integers = (f"{n} x{n} {value:.0f}" for n, value in zip(*request.start, strict=True))
            (folder / "start.txt").write_text("\n".join(["Feasible", *integers, ""]))
        in_time = _call(_arguments(arrays, request), folder, request.budget)
        log, solution = (folder / "log.txt").read_text(errors="replace"), folder / "solution.txt"
        verdict, *lines = solution.read_text().splitlines() or [""] if solution.exists() else [""]
    if "nfeasible" in verdict:
        # CBC also says so when its clock runs out during preprocessing.
        return None, math.inf if in_time else -math.inf
    values = _values(lines, len(arrays.variables)) if verdict and "no integer solution" not in verdict else None
    if values is not None and verdict.startswith("Optimal") and "within gap" not in verdict + log:
        return values, float(arrays.costs @ values)
    return values, _bound(log) - arrays.constant if arrays.is_integer.any() else -math.inf


def _arguments(arrays: Arrays, request: Request) -> list[str]:
    """File names are relative, since CBC splits a path at its spaces."""
    budget = request.budget
    arguments = ["model.mps", "-ratioGap", str(request.gap), "-randomCbcSeed", str(budget.seed % 2**30 + 1)]
    if math.isfinite(budget.seconds_left):
        arguments += ["-timeMode", "elapsed", "-seconds", f"{max(0.05, _allowance(budget)):.2f}"]
    if budget.iterations is not None:
        arguments += ["-maxNodes", str(min(budget.iterations, 2**31 - 1))]
    if request.start is not None:
        arguments += ["-mipStart", "start.txt"]
    return [*arguments, "-solve" if arrays.is_integer.any() else "-initialSolve", "-solution", "solution.txt"]


def _allowance(budget: Budget) -> float:
    return budget.seconds_left * 0.95


def _call(arguments: list[str], folder: Path, budget: Budget) -> bool:
    """Returns whether CBC ended by itself, well within its time."""
    doubtful_from = time.monotonic() + 0.95 * _allowance(budget)
    with (folder / "log.txt").open("w") as log:
        command = [pulp.PULP_CBC_CMD.pulp_cbc_path, *arguments]
        process = subprocess.Popen(
            command, cwd=folder, stdin=subprocess.DEVNULL, stdout=log, stderr=log, creationflags=OWN_CONSOLE
        )
    try:
        while not _ends_within(process, 0.05):
            budget.report(None)
            if budget.spent:
                _interrupt(process)
                _ends_within(process, GRACE_SECONDS)
                return False
        return time.monotonic() < doubtful_from and not budget.spent
    finally:
        process.kill()
        process.wait()


def _interrupt(process: "subprocess.Popen[bytes]") -> None:
    """Ask CBC to write down its best solution and end."""
    if sys.platform != "win32":
        process.send_signal(signal.SIGINT)
        return
    with suppress(OSError, subprocess.TimeoutExpired):
        command = [sys.executable, "-I", "-S", "-c", PRESS_CTRL_C, str(process.pid)]
        subprocess.run(command, input=b"", capture_output=True, timeout=3, creationflags=OWN_CONSOLE)


def _ends_within(process: "subprocess.Popen[bytes]", seconds: float) -> bool:
    try:
        process.wait(seconds)
    except subprocess.TimeoutExpired:
        return False
    return True


def _values(lines: list[str], count: int) -> Vector:
    """Only the columns that are not zero are listed."""
    values = np.zeros(count)
    for line in lines:
        if found := re.search(rf" x(\d+) +{NUMBER}", line):
            values[int(found[1])] = float(found[2])
    return values


def _bound(log: str) -> float:
    """The last bound of the main search, less what printing may have rounded up."""
    if final := re.findall(rf"^Lower bound: +{NUMBER}", log, re.MULTILINE):
        return float(final[-1]) - 5e-4 if abs(float(final[-1])) < 1e40 else -math.inf
    # CBC was killed. Its later lines may come from a heuristic's small model, so only the root is safe.
    root = re.search(rf"^Continuous objective value is {NUMBER}", log, re.MULTILINE)
    return float(root[1]) - 1e-5 * abs(float(root[1])) if root else -math.inf


def _mps_lines(arrays: Arrays) -> Iterator[str]:
    lowest, highest = arrays.row_lowest.tolist(), arrays.row_highest.tolist()
    yield from ("NAME model FREE", "ROWS", " N cost")
    for row, (low, high) in enumerate(zip(lowest, highest, strict=True)):
        yield f" {'E' if low == high else 'L' if low == -math.inf else 'G'} r{row}"
    yield "COLUMNS"
    matrix = arrays.matrix.tocsc()
    starts, rows, weights = matrix.indptr.tolist(), matrix.indices.tolist(), matrix.data.tolist()
    for column, cost in enumerate(arrays.costs.tolist()):
        entries = (f" x{column} r{rows[at]} {weights[at]:.15g}" for at in range(starts[column], starts[column + 1]))
        lines = [f" x{column} cost {cost:.15g}", *entries]
        yield from [" m 'MARKER' 'INTORG'", *lines, " m 'MARKER' 'INTEND'"] if arrays.is_integer[column] else lines
    # With the constant in, the gap is a share of the true cost.
    yield from (f" constant cost {arrays.constant:.15g}", "RHS")
    for row, (low, high) in enumerate(zip(lowest, highest, strict=True)):
        yield f" rhs r{row} {high if low == -math.inf else low:.15g}"
    yield "BOUNDS"
    for column, (low, high) in enumerate(zip(arrays.lowest.tolist(), arrays.highest.tolist(), strict=True)):
        yield f" MI bound x{column}" if low == -math.inf else f" LO bound x{column} {low:.15g}"
        yield f" PL bound x{column}" if high == math.inf else f" UP bound x{column} {high:.15g}"
    yield from (" FX bound constant 1", "ENDATA\n")
