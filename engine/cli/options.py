"""Arguments that several commands share."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from engine.case.draft import Draft
from engine.case.problems import CaseError, error

Cases = Annotated[list[Path], Argument(metavar="CASE...", help="A workbook, a folder of tables, or several files.")]
Changes = Annotated[list[str] | None, Option("--set", metavar="NAME=VALUE", help="Change a setting. Repeatable.")]
MethodName = Annotated[str, Option("--method", metavar="M", help="How to solve.")]
Solver = Annotated[str | None, Option(metavar="highs|cbc", help="For methods that use a solver.")]
TimeLimit = Annotated[float | None, Option(metavar="SECONDS", help="By default it suits the size of the case.")]
Iterations = Annotated[int | None, Option(metavar="N", help="Count the work instead, for a repeatable plan.")]
Seed = Annotated[int, Option(metavar="N", help="For the random choices of a search.")]
AsJson = Annotated[bool, Option("--json", help="Print one JSON object and nothing else.")]
Out = Annotated[list[Path] | None, Option(metavar="FILE", help="Save the result, in the format of the ending.")]


def pairs(texts: Sequence[str] | None, flag: str, shape: str = "NAME=VALUE") -> dict[str, str]:
    if faults := [error(f'{flag} takes {shape}, but was given "{text}".') for text in texts or () if "=" not in text]:
        raise CaseError(faults)
    return {name.strip(): value.strip() for name, _, value in (text.partition("=") for text in texts or ())}


def draft_of(cases: Sequence[Path], changes: Sequence[str] | None) -> Draft:
    return Draft.from_paths(cases).with_settings(**pairs(changes, "--set"))
