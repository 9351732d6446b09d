"""Arguments that several commands share."""

import functools
import inspect
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from engine.case.draft import Draft
from engine.case.problems import CaseError, error
from engine.case.samples import sample_draft
from engine.cli import reading, services

Cases = Annotated[list[Path], Argument(metavar="CASE...", help="A workbook, a folder, several files, or sample:NAME.")]
Changes = Annotated[list[str] | None, Option("--set", metavar="NAME=VALUE", help="Change a setting. Repeatable.")]
MethodName = Annotated[str, Option("--method", metavar="M", help="How to solve.")]
Solver = Annotated[str | None, Option(metavar="highs|cbc", help="For methods that use a solver.")]
TimeLimit = Annotated[float | None, Option(metavar="SECONDS", help="By default it suits the size of the case.")]
Iterations = Annotated[int | None, Option(metavar="N", help="Count the work instead, for a repeatable plan.")]
Seed = Annotated[int, Option(metavar="N", help="For the random choices of a search.")]
AsJson = Annotated[bool, Option("--json", help="Print one JSON object and nothing else.")]
Out = Annotated[list[Path] | None, Option(metavar="FILE", help="Save the result, in the format of the ending.")]
PlanFile = Annotated[Path, Option("--plan", metavar="FILE", help="A result's JSON or workbook, edited or not.")]
StudyName = Annotated[str | None, Option("--study", metavar="STUDY", help="For a plan that does not name its study.")]


def _reading(shape: str, help: str) -> Any:
    return Option(metavar=shape, help=help)


def pairs(texts: Sequence[str] | None, flag: str, shape: str = "NAME=VALUE") -> dict[str, str]:
    if faults := [error(f'{flag} takes {shape}, but was given "{text}".') for text in texts or () if "=" not in text]:
        raise CaseError(faults)
    return {name.strip(): value.strip() for name, _, value in (text.partition("=") for text in texts or ())}


def draft_of(
    cases: Cases,
    changes: Changes = None,
    table: Annotated[list[str] | None, _reading("FILE=TABLE", "Say which table a file or sheet is.")] = None,
    column: Annotated[list[str] | None, _reading("TABLE.COLUMN=HEADER", "Say which header holds a column.")] = None,
    decimal: Annotated[str | None, _reading("point|comma", "The decimal mark, for numbers such as 1.200.")] = None,
    dates: Annotated[str | None, _reading("dmy|mdy", "The order of dates such as 03/04/2024.")] = None,
    swap: Annotated[str | None, _reading("all|ROWS", "Exchange latitude and longitude.")] = None,
    centre: Annotated[
        list[str] | None, _reading("SITE|LAT,LON", "Make a site a centre, or add one. Repeatable.")
    ] = None,
    demand_site: Annotated[str | None, _reading("SITE", "The site of a demand table that names none.")] = None,
    match: Annotated[list[str] | None, _reading("NAME=SITE", "The site that an unmatched name stands for.")] = None,
    leave_out: Annotated[list[str] | None, _reading("TABLE=ROWS|errors", "Leave rows out: sites=5,9-12.")] = None,
    geocoder: services.GeocoderUrl = None,
) -> Draft:
    """Its parameters are the arguments of every command that reads a case."""
    draft = _opened(cases).with_settings(**pairs(changes, "--set"))
    for name, value in pairs(table, "--table", "FILE=TABLE").items():
        draft = reading.with_table(draft, name, value)
    for name, value in pairs(column, "--column", "TABLE.COLUMN=HEADER").items():
        draft = reading.with_column(draft, name, value)
    for name, value in pairs(match, "--match", "NAME=SITE").items():
        draft = reading.with_match(draft, name, value)
    steps: tuple[tuple[str | None, Callable[[Draft, str], Draft]], ...] = (
        (decimal, reading.with_decimal),
        (dates, reading.with_dates),
        (swap, reading.with_swapped),
        (demand_site, Draft.with_demand_site),
        *((rows, reading.without_rows) for rows in leave_out or () if rows != "errors"),
    )
    for answer, apply in steps:
        draft = apply(draft, answer) if answer else draft
    draft = services.with_positions(reading.with_centres(draft, centre or ()), geocoder)
    return draft.without_bad_rows() if "errors" in (leave_out or ()) else draft


def _opened(cases: Sequence[Path]) -> Draft:
    """A sample goes by name, since pip puts its files where nobody would look."""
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
