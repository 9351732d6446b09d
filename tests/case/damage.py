"""Damaged copies of the samples, and their way from files to a study's problem.

python -m tests.case.damage FIRST LAST tries those seeds, and prints each kind of crash once.
"""

import csv
import faulthandler
import io
import json
import random
import re
import sys
import time
import traceback
import warnings
import zipfile
from contextlib import suppress
from functools import cache
from html import escape
from pkgutil import resolve_name

import xlsxwriter
import xlwt

from engine.case.diagnostics import CaseError
from engine.case.draft import Draft
from engine.case.samples import FOLDER, sample_case
from engine.case.saving import case_workbook
from engine.studies.registry import STUDIES

BUILDERS = (
    "engine.models.network.problem:network_problem",
    "engine.models.coverage.problem:coverage_problem",
    "engine.models.depots.problem:depots_problem",
    "engine.models.week.problem:week_problem",
    "engine.models.dispatch.problem:dispatch_problem",
)
ODD_CELLS = (
    *("", " ", "0", "-1", "0.5", "1,5", "1.200", "1e308", "1e-320", "1e999", "nan", "inf", "9" * 30, "9" * 5000),
    *("1e9", "99999", "²", "٣", "½", "5%", "(3)", "1-2", "<5", "#N/A", "=1+1", "\0", "\n", '"', "İ", "x" * 3000),
    *("yes", "no", "centre", "hospital", "id", "total", "24:00", "99:99", "-0:30", "08:00", "41°61'N", "41, 29"),
    *("0001-01-01", "9999-12-31", "2024-02-30", "31/12/24", "2024-W54", "2024-01", "Monday", "a;b", "*"),
)
ODD_JSON = (None, True, [], [1], [[1, 2], 3], {}, {"a": 1}, "x", 10**400, float("nan"), "\ud800", ["a", "b"])
ODD_XML = (b"", b"0", b"-1", b"x", b"1e999", b"70000", b"4294967295", b"XFD1048576", b"A0", b"e", b"d", b"&#0;")


def damaged_files(seed):
    """One sample, with a few cells, rows or bytes of one file changed."""
    chance = random.Random(seed)
    name = chance.choice(sorted([study.sample for study in STUDIES.values()]))
    if chance.random() < 0.1:
        return [("saved.xlsx", _damaged_archive(_saved(name), chance))]
    tables = _tables(name)
    if chance.random() < 0.2:
        tables |= _further_tables(tables["sites"], chance)
    chosen = chance.choice(sorted(tables))
    rows = tables.pop(chosen)
    for _ in range(chance.choice((1, 1, 1, 2, 4))):
        _damage_rows(rows, chance)
    ending = chance.choice(["csv"] * 4 + ["xlsx", "xls", "ods"] + ["geojson"] * 2 * (chosen == "sites"))
    data = _geojson(rows, chance) if ending == "geojson" else WRITERS[ending](rows)
    if chance.random() < 0.3:
        data = _damaged_archive(data, chance) if data.startswith(b"PK") else _damaged_bytes(data, chance)
    return [(f"{chosen}.{ending}", data), *((f"{table}.csv", _csv(rows)) for table, rows in tables.items())]


def follow(files):
    """Whether the files made a case. Raises whatever a planner would have met as a crash."""
    checked = Draft.from_files(files).check()
    for problem in checked.problems:
        problem.message.encode()
    for builder in BUILDERS if checked.case else ():
        with suppress(CaseError):
            resolve_name(builder)(checked.case)
    return checked.case is not None


def _tables(name):
    texts = {path.stem: path.read_text(encoding="utf-8") for path in sorted((FOLDER / name).glob("*.csv"))}
    return {table: list(csv.reader(io.StringIO(text)))[:120] for table, text in texts.items()}


def _further_tables(sites, chance):
    ids = [row[0] for row in sites[1:]]
    if len(ids) < 40:
        return {"distances": [["id", *ids], *([one, *(str(9 * (one != other)) for other in ids)] for one in ids)]}
    days = ([chance.choice(ids[1:]), f"2024-01-{day:02}", "3"] for day in range(1, 29))
    return {"demand": [["site", "date", "units"], *days]}


@cache
def _saved(name):
    return case_workbook(sample_case(name))


def _damage_rows(rows, chance):
    row, other = chance.choice(rows), chance.choice(rows)
    at, odd = chance.randrange(len(row) or 1), chance.choice(ODD_CELLS)
    match chance.randrange(12):
        case 0:
            rows.insert(chance.randrange(len(rows)), list(row))
        case 1:
            del rows[chance.randint(1, 3) :]
        case 2:
            for line in rows:
                del line[at : at + 1]
        case 3 | 4:
            for line in rows[1:]:
                line[at : at + 1] = [odd]
        case 5:
            row[at : at + 1] = [chance.choice(other or [""])]
        case 6:
            rows[0][at : at + 1] = [chance.choice([odd, *rows[0]])]
        case _:
            row[at : at + 1] = [odd]


def _damaged_bytes(data, chance):
    at = chance.randrange(len(data) or 1)
    if chance.random() < 0.2:
        return data[:at]
    return data[:at] + chance.randbytes(length := chance.randint(1, 4)) + data[at + length :]


def _damaged_archive(data, chance):
    """Inside the archive, since its checksums would catch any change to the packed bytes."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    name = chance.choice([name for name in parts if re.search("sheet|content|Strings|workbook", name)])
    start, end = chance.choice(list(re.finditer(rb'(?<==")[^"]*|(?<=>)[^<]+', parts[name]))).span()
    parts[name] = parts[name][:start] + chance.choice(ODD_XML) + parts[name][end:]
    return packed(parts)


def packed(parts):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return stream.getvalue()


def _typed(cell):
    return float(cell) if re.fullmatch(r"-?\d{1,40}(\.\d+)?(e9|e308)?", cell, re.ASCII) else cell


def _csv(rows):
    text = io.StringIO()
    csv.writer(text).writerows(rows)
    return text.getvalue().encode()


def _xlsx(rows):
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream, {"in_memory": True}) as book:
        sheet = book.add_worksheet()
        for number, row in enumerate(rows):
            sheet.write_row(number, 0, map(_typed, row))
    return stream.getvalue()


def _xls(rows):
    stream, book = io.BytesIO(), xlwt.Workbook()
    sheet = book.add_sheet("Sheet1")
    for number, row in enumerate(rows):
        for column, cell in enumerate(row):
            sheet.write(number, column, _typed(cell))
    book.save(stream)
    return stream.getvalue()


def ods(rows, row_repeats=1, cell_repeats=1):
    start = f'<table:table-cell table:number-columns-repeated="{cell_repeats}" office:value-type="string">'
    lines = ("".join(f"{start}<text:p>{escape(cell)}</text:p></table:table-cell>" for cell in row) for row in rows)
    body = "".join(f'<table:table-row table:number-rows-repeated="{row_repeats}">{n}</table:table-row>' for n in lines)
    content = f'<office:spreadsheet><table:table table:name="Sheet1">{body}</table:table></office:spreadsheet>'
    kind = "application/vnd.oasis.opendocument.spreadsheet"
    return packed({"mimetype": kind, "META-INF/manifest.xml": "<manifest:manifest/>", "content.xml": content})


def _geojson(rows, chance):
    features = []
    for row in rows[1:]:
        record = dict(zip(rows[0], map(_typed, row), strict=False))
        point = {"type": "Point", "coordinates": [record.pop("longitude", 0), record.pop("latitude", 0)]}
        features.append({"type": "Feature", "geometry": point, "properties": record})
    document = {"type": "FeatureCollection", "features": features}
    part = chance.choice(
        [document, *features[:1], *(f[key] for f in features[:2] for key in ("geometry", "properties"))]
    )
    part[chance.choice([*part, "id", "crs"])] = chance.choice(ODD_JSON)
    return json.dumps(document).encode()


WRITERS = {"csv": _csv, "xlsx": _xlsx, "xls": _xls, "ods": ods}


def main(first, last):
    warnings.simplefilter("error", RuntimeWarning)
    seen, cases = set(), 0
    for seed in range(first, last):
        # Native code can hang or abort, and then this is all that tells the seed.
        print(seed, end="\r", file=sys.stderr, flush=True)
        faulthandler.dump_traceback_later(20, exit=True)
        files, started = damaged_files(seed), time.process_time()
        try:
            cases += follow(files)
        except Exception as fault:
            ours = [frame for frame in traceback.extract_tb(fault.__traceback__) if "engine" in frame.filename]
            place = f"{ours[-1].filename}:{ours[-1].lineno}" if ours else ""
            if place not in seen:
                seen.add(place)
                print(seed, files[0][0], place, repr(fault)[:150], flush=True)
        if (seconds := time.process_time() - started) > 2:
            print(seed, files[0][0], f"took {seconds:.0f} s", flush=True)
    print(f"{cases} of {last - first} made a case.")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
