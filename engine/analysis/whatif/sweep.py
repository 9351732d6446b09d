"""Solve every combination of some values."""

import math
from collections.abc import Mapping, Sequence
from itertools import product
from typing import Any

from engine.analysis.whatif.batch import Options, Point, Variant, solve_all
from engine.analysis.whatif.changes import changed
from engine.case.case import Case
from engine.case.problems import CaseError, error
from engine.models.budget import Watch
from engine.studies.result import Result
from engine.studies.solving import study_module

MOST_POINTS = 200


def sweep(
    study: str,
    case: Case,
    vary: Mapping[str, Sequence[Any]],
    options: Options,
    *,
    start: Result | None = None,
    watch: Watch | None = None,
) -> list[Point]:
    """One point for each combination, the last name changing fastest. Solving spreads out from the middle."""
    study_module(study)
    count = math.prod(len(values) for values in vary.values())
    if not vary or not 0 < count <= MOST_POINTS:
        raise CaseError(
            [error(f"A sweep has 1 to {MOST_POINTS} points. Give each name some values, but not too many.")]
        )
    cells = list(product(*(range(len(values)) for values in vary.values())))
    middle = [(len(values) - 1) // 2 for values in vary.values()]
    waves = [_steps(cell, middle) for cell in cells]
    variants = []
    for cell, wave in zip(cells, waves, strict=True):
        copy, changes = changed(case, study, {name: vary[name][at] for name, at in zip(vary, cell, strict=True)})
        neighbours = tuple(n for n, other in enumerate(cells) if waves[n] < wave and _steps(cell, other) == 1)
        name = ", ".join(f"{name}={'none' if value is None else value}" for name, value in changes.items())
        variants.append(Variant(name, copy, changes, wave, neighbours))
    return solve_all(study, variants, options, start, watch)


def _steps(one: Sequence[int], other: Sequence[int]) -> int:
    return sum(abs(a - b) for a, b in zip(one, other, strict=True))
