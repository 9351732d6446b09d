"""Time and memory for reading a demand history, at several sizes: python -m benchmarks.reading [ROWS...]"""

import csv
import datetime
import random
import subprocess
import sys
import tempfile
import time
import zipfile
from pathlib import Path

import psutil
import xlsxwriter

from benchmarks.tables import row

SITES = 200
TARGET_ROWS, TARGET_SECONDS, TARGET_MB = 100_000, 5, 500
# Time for each row may grow this much from the smallest size to the largest, and still count as linear.
MOST_GROWTH = 1.5
SHEET = "xl/worksheets/sheet1.xml"
COMMAND = (sys.executable, "-c", "from dashboard.launch import main; main()", "check")


def _write_case(folder: Path, rows: int, suffix: str) -> None:
    rng = random.Random(0)
    sites = "".join(f"H{n},{41 + rng.random():.4f},{29 + rng.random():.4f}\n" for n in range(SITES))
    (folder / "sites.csv").write_text("id,latitude,longitude\n" + sites, encoding="utf-8")
    days = [f"{datetime.date(2020, 1, 1) + datetime.timedelta(n):%d/%m/%Y}" for n in range(1096)]
    lines: list[tuple[object, ...]] = [("Hospital", "Product", "Date", "Units")]
    lines += [(f"H{n % SITES}", rng.choice("ABO"), rng.choice(days), rng.randint(1, 20)) for n in range(rows)]
    if suffix == "csv":
        with (folder / "demand.csv").open("w", newline="", encoding="utf-8") as file:
            csv.writer(file).writerows(lines)
        return
    with xlsxwriter.Workbook(folder / "demand.xlsx", {"constant_memory": True}) as book:
        sheet = book.add_worksheet()
        for number, line in enumerate(lines):
            sheet.write_row(number, 0, line)


def _write_oversized(folder: Path) -> None:
    """Write a workbook that passes the limit on cells only in its last rows, and that unpacks to 300 MB."""
    _write_case(folder, 1, "xlsx")
    with zipfile.ZipFile(folder / "demand.xlsx") as small:
        parts = {name: small.read(name) for name in small.namelist()}
    start, end = parts.pop(SHEET).split(b"</sheetData>")
    line = "".join(f'<c r="{column}#"><v>1</v></c>' for column in (*"ABCDEFGHIJ", "AF"))
    with zipfile.ZipFile(folder / "demand.xlsx", "w", zipfile.ZIP_DEFLATED) as large:
        for name, part in parts.items():
            large.writestr(name, part)
        with large.open(SHEET, "w") as sheet:
            sheet.write(start)
            for number in range(3, 950_000):
                sheet.write(f'<row r="#">{line}</row>'.replace("#", str(number)).encode())
            sheet.write(b"</sheetData>" + end)


def _measure(folder: Path, status: int = 0) -> tuple[float, float]:
    """Return the seconds and peak MB of the whole command, including its start-up."""
    start, peak = time.perf_counter(), 0
    process = psutil.Popen([*COMMAND, str(folder)], stdout=subprocess.DEVNULL)
    while process.poll() is None:
        try:
            peak = max(peak, process.memory_info().rss)
        except psutil.NoSuchProcess:
            continue
        time.sleep(0.01)
    if process.wait() != status:
        raise SystemExit(f"The generated case was {'not ' * bool(status)}refused.")
    return time.perf_counter() - start, peak / 1e6


def main() -> None:
    """Print the time and memory at each size, and fail if a target is missed."""
    sizes = sorted(int(size) for size in sys.argv[1:]) or [50_000, TARGET_ROWS, 200_000]
    row("file", "rows", "seconds", "MB", "µs a row")
    row(*["---"] * 5)
    missed = False
    for suffix in ("csv", "xlsx"):
        rates = []
        for rows in sizes:
            with tempfile.TemporaryDirectory() as folder:
                _write_case(Path(folder), rows, suffix)
                seconds, megabytes = _measure(Path(folder))
            rates.append(1e6 * seconds / rows)
            row(suffix, f"{rows:,}", seconds, round(megabytes), round(rates[-1]))
            missed |= rows <= TARGET_ROWS and (seconds > TARGET_SECONDS or megabytes > TARGET_MB)
        missed |= rates[-1] > MOST_GROWTH * rates[0]
    with tempfile.TemporaryDirectory() as folder:
        _write_oversized(Path(folder))
        seconds, megabytes = _measure(Path(folder), status=2)
    row("xlsx, refused", "950,000", seconds, round(megabytes), "")
    missed |= seconds > TARGET_SECONDS or megabytes > TARGET_MB
    if missed:
        raise SystemExit("A target was missed.")


if __name__ == "__main__":
    main()
