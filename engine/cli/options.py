"""The arguments that several commands share, and the case that they describe."""

import functools
import inspect
import re
from collections.abc import Callable, Mapping, Sequence
from itertools import filterfalse
from pathlib import Path
from typing import Annotated, Any, NamedTuple, Self

from typer import Argument, Option

from engine.case.diagnostics import CaseError, error
from engine.case.draft import Draft
from engine.case.reading.cells.numbers import pair
from engine.case.reading.frame import EXTRAS, IGNORE
from engine.case.reading.layout.sheet import Sheet
from engine.case.samples import sample_draft
from engine.case.tables import TABLES
from engine.case.words import folded, listed, nearest, quoted
from engine.cli import services

Cases = Annotated[list[Path], Argument(metavar="CASE...", help="A workbook, a folder, several files, or sample:NAME.")]
Changes = Annotated[list[str] | None, Option("--set", metavar="NAME=VALUE", help="Change a setting. Repeatable.")]
MethodName = Annotated[str, Option("--method", metavar="M", help="How to solve.")]
Solver = Annotated[str | None, Option(metavar="highs|cbc", help="For methods that use a solver.")]
TimeLimit = Annotated[float | None, Option(metavar="SECONDS", help="By default it suits the size of the case.")]
Iterations = Annotated[int | None, Option(metavar="N", help="Count the work instead, for a repeatable plan.")]
Seed = Annotated[int, Option(metavar="N", help="For the random choices of a search.")]
AsJson = Annotated[bool, Option("--json", help="Print one JSON object and nothing else.")]
Out = Annotated[list[Path] | None, Option(metavar="FILE", help="Save the result, in the format of the ending.")]

_VOLUME = re.compile(r"\d{1,4}(?:\.\d+)? ?ml", re.IGNORECASE)


def _option(shape: str, help: str) -> Any:
    return Option(metavar=shape, help=help)


def pairs(texts: Sequence[str] | None, flag: str, shape: str = "NAME=VALUE") -> dict[str, str]:
    """Parse a flag's NAME=VALUE texts into a dictionary, or raise CaseError for those with no equals sign."""
    if faults := [error(f'{flag} takes {shape}, but was given "{text}".') for text in texts or () if "=" not in text]:
        raise CaseError(faults)
    return {name.strip(): value.strip() for name, _, value in (text.partition("=") for text in texts or ())}


def draft_of(
    cases: Cases,
    changes: Changes = None,
    table: Annotated[list[str] | None, _option("FILE=TABLE", "Say which table a file or sheet is.")] = None,
    column: Annotated[
        list[str] | None, _option("TABLE.MEANING=HEADER", "Say what a column is, or ignore it: orders.ignore=Ward.")
    ] = None,
    decimal: Annotated[str | None, _option("point|comma", "The decimal mark, for numbers such as 1.200.")] = None,
    dates: Annotated[str | None, _option("dmy|mdy", "The order of dates such as 03/04/2024.")] = None,
    swap: Annotated[str | None, _option("all|ROWS", "Exchange latitude and longitude.")] = None,
    centre: Annotated[
        list[str] | None, _option("SITE|LAT,LON", "Make a site a centre, or add one. Repeatable.")
    ] = None,
    demand_site: Annotated[str | None, _option("SITE", "The site of a demand table that names none.")] = None,
    match: Annotated[list[str] | None, _option("NAME=SITE", "The site that an unmatched name stands for.")] = None,
    leave_out: Annotated[list[str] | None, _option("TABLE=ROWS|errors", "Leave rows out: sites=5,9-12.")] = None,
    geocoder: services.GeocoderUrl = None,
    ask_again: services.AskAgain = None,
) -> Draft:
    """Read the case and apply the reading options. Every command that reads a case takes these parameters."""
    draft = _open_draft(cases).with_settings(**pairs(changes, "--set"))
    for name, value in pairs(table, "--table", "FILE=TABLE").items():
        draft = _with_table(draft, name, value)
    # They are taken one by one, since several columns may each be ignored.
    said = [_Answer.of(draft, text) for text in column or ()]
    for each in filter(_Answer.is_meaning, said):
        draft = _with_column(draft, each)
    for name, value in pairs(match, "--match", "NAME=SITE").items():
        draft = _with_match(draft, name, value)
    steps: tuple[tuple[str | None, Callable[[Draft, str], Draft]], ...] = (
        (decimal, _with_decimal),
        (dates, _with_dates),
        (swap, _with_swapped),
        (demand_site, Draft.with_demand_site),
        *((rows, _without_rows) for rows in leave_out or () if rows != "errors"),
    )
    for answer, apply in steps:
        draft = apply(draft, answer) if answer else draft
    # Some questions arise only once the options above have been applied.
    for each in filterfalse(_Answer.is_meaning, said):
        draft = _with_answer(draft, each)
    draft = services.with_positions(_with_centres(draft, centre or ()), geocoder, ask_again or ())
    return draft.without_bad_rows() if "errors" in (leave_out or ()) else draft


def _open_draft(cases: Sequence[Path]) -> Draft:
    """Open the files, or the sample that is named as sample:NAME."""
    name = str(cases[0]).removeprefix("sample:")
    return sample_draft(name) if len(cases) == 1 and name != str(cases[0]) else Draft.from_paths(cases)


def reads_case(command: Callable[..., int]) -> Callable[..., int]:
    """Give a command the arguments of `draft_of` in place of its first parameter, the draft."""
    shared = inspect.signature(draft_of).parameters
    own = list(inspect.signature(command).parameters.values())[1:]
    # The cases take every remaining word, so a command's own argument has to come before them.
    ordered = sorted((*shared.values(), *own), key=lambda p: p.name != "study" or p.default is not p.empty)
    parameters = [p.replace(kind=inspect.Parameter.KEYWORD_ONLY) for p in ordered]

    @functools.wraps(command)
    def run(**arguments: Any) -> int:
        return command(draft_of(**{name: arguments.pop(name) for name in shared}), **arguments)

    run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return run


def _with_table(draft: Draft, name: str, table: str) -> Draft:
    table = _one_of(table, [*TABLES, IGNORE], "--table")
    sources = {label: s.source for s in draft.sheets for label in (s.grid.tab or s.grid.file, s.source)}
    return draft.with_table(sources[_one_of(Path(name).name, list(sources), "--table")], table)


class _Answer(NamedTuple):
    """One --column option, with what its table allows."""

    table: str
    meaning: str
    header: str
    meanings: list[str]
    headers: list[str]

    @classmethod
    def of(cls, draft: Draft, text: str) -> Self:
        name, header = pairs([text], "--column", "TABLE.COLUMN=HEADER").popitem()
        table, _, meaning = name.partition(".") if "." in name else ("", "", name)
        table = _sheet(draft, table or "sites", "--column").table or ""
        headers = dict.fromkeys(each for sheet in draft.sheets if sheet.table == table for each in sheet.header)
        return cls(table, meaning, header, [*TABLES[table].columns, *EXTRAS, IGNORE], list(headers))

    def is_meaning(self) -> bool:
        """Return whether it says what one of the file's columns is, which needs no question."""
        return self.meaning in self.meanings and folded(self.header) in ("", *map(folded, self.headers))


def _with_column(draft: Draft, said: _Answer) -> Draft:
    meaning = _one_of(said.meaning, said.meanings, "--column")
    if meaning not in TABLES[said.table].columns:
        return draft.with_meaning(said.table, _one_of(said.header, said.headers, "--column"), meaning)
    header = _one_of(said.header, said.headers, "--column") if said.header else None
    return draft.with_column(said.table, meaning, header)


def _with_answer(draft: Draft, said: _Answer) -> Draft:
    """Apply one of a question's own answers. Where "280 mL" is offered, "265 mL" will do too."""
    for problem in draft.check().problems:
        offered = [fix.value for fix in problem.fixes if fix.action == "meaning" and problem.table == said.table]
        if offered and folded(problem.column or "") == folded(said.header):
            is_volume = _VOLUME.fullmatch(said.meaning) and any(map(_VOLUME.fullmatch, offered))
            answer = said.meaning if is_volume else _one_of(said.meaning, offered, "--column")
            return draft.with_meaning(said.table, problem.column or "", answer)
    return _with_column(draft, said)


def _with_decimal(draft: Draft, word: str) -> Draft:
    mark = {"point": ".", "comma": ","}.get(word, word)
    if mark not in (".", ","):
        raise CaseError([error(f"--decimal takes point or comma, but was given {quoted(word)}.")])
    for table in _tables(draft):
        draft = draft.with_decimal_mark(table, mark)
    return draft


def _with_dates(draft: Draft, word: str) -> Draft:
    order = _one_of(word, ("dmy", "mdy"), "--dates")
    for table in _tables(draft):
        draft = draft.with_date_order(table, order)
    return draft


def _with_swapped(draft: Draft, rows: str) -> Draft:
    return draft.with_swapped(None if rows == "all" else _rows(rows, _sheet(draft, "sites", "--swap"), "--swap"))


def _without_rows(draft: Draft, text: str) -> Draft:
    table, _, rows = text.rpartition("=")
    sheet = _sheet(draft, table or "sites", "--leave-out")
    return draft.without_rows(sheet.table or "", _rows(rows, sheet, "--leave-out"))


def _with_match(draft: Draft, name: str, site: str) -> Draft:
    for table in _tables(draft):
        for column, field in TABLES[table].columns.items():
            if field.refers_to == "sites":
                draft = draft.with_match(table, column, name, site)
    return draft


def _with_centres(draft: Draft, texts: Sequence[str]) -> Draft:
    """Return the draft with these sites or points as its centres, in place of any that its files mark."""
    texts = list(dict.fromkeys(text for text in texts if text))
    sites = draft.check().sites if texts else ()
    if not sites:
        return draft
    several = len(texts) > 1
    draft = draft.without_centre() if several else draft
    for text in texts:
        draft = _with_centre(draft, sites, text, add=several)
    return draft


def _with_centre(draft: Draft, sites: Sequence[Mapping[str, Any]], text: str, *, add: bool) -> Draft:
    rows = [site["row"] for site in sites if site["id"] == text] or [
        site["row"] for site in sites if folded(text) in (folded(site["id"] or ""), folded(site["name"] or ""))
    ]
    if len(rows) == 1:
        return draft.with_centre(rows[0], add=add)
    if rows:
        raise CaseError([error(f"--centre: {quoted(text)} fits the rows {listed(map(str, rows))}. Give one's id.")])
    if whole := re.fullmatch(r"(-?\d+), ?(-?\d+)", text):
        return draft.with_new_centre(float(whole[1]), float(whole[2]), add=add)
    if position := pair(text):
        return draft.with_new_centre(*position, add=add)
    near = nearest(text, [site[key] for site in sites for key in ("id", "name") if site[key]])
    fix = f"Did you mean {quoted(near)}?" if near else "Give an id, a name, or LATITUDE,LONGITUDE."
    raise CaseError([error(f"--centre: there is no site {quoted(text)}. {fix}")])


def _tables(draft: Draft) -> set[str]:
    return {sheet.table for sheet in draft.sheets if sheet.table}


def _sheet(draft: Draft, table: str, flag: str) -> Sheet:
    if sheet := draft.sheet(_one_of(table, list(TABLES), flag)):
        return sheet
    raise CaseError([*draft.faults, error(f"{flag}: no file was read as {table}. Name it with --table FILE={table}.")])


def _one_of(word: str, known: Sequence[str], flag: str) -> str:
    if fitting := [word] if word in known else [name for name in known if folded(name) == folded(word)]:
        return fitting[0]
    raise CaseError([error(f"{flag}: {quoted(word)} is not one of {listed(map(quoted, known), 40)}.")])


def _rows(text: str, sheet: Sheet, flag: str) -> list[int]:
    rows = []
    for part in text.split(","):
        span = re.fullmatch(r"(\d{1,9})(?:-(\d{1,9}))?", part.strip())
        found = [n for n in (*sheet.rows, *sheet.left_out) if span and int(span[1]) <= n <= int(span[2] or span[1])]
        if not found:
            raise CaseError([error(f"{flag}: {sheet.table} has no row {quoted(part)}. Write rows as 5,9,12-20.")])
        rows += found
    return rows
