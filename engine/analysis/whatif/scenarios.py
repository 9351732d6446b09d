"""Variants of a case: the named scenarios of its `scenarios` table, and every combination of a sweep's values."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import product
from typing import Any

from engine.analysis.whatif.batch import Options, SolvedVariant, Variant, solve_all
from engine.analysis.whatif.changes import MULTIPLIERS, changed, variables_of
from engine.case.case import Case
from engine.case.diagnostics import CaseError, error
from engine.case.settings import SETTINGS
from engine.case.tables import ScenarioChange
from engine.case.words import folded, quoted
from engine.models.budget import Watch
from engine.studies.registry import study_named
from engine.studies.result import Result

BASE = "As it stands"
MOST_POINTS = 200
SITE_CELLS = ("bank", "served_by", "supplied_by", "weekly_supply")
BANK_WORDS = {"yes": True, "true": True, "1": True, "no": False, "false": False, "0": False, "": None}


def scenarios_of(case: Case) -> dict[str, list[ScenarioChange]]:
    """Return the rows of the case's `scenarios` table, grouped by scenario name."""
    by_name = defaultdict(list)
    for change in case.records(ScenarioChange):
        by_name[change.scenario].append(change)
    return dict(by_name)


def compare_scenarios(
    study: str, case: Case, options: Options, *, start: Result | None = None, watch: Watch | None = None
) -> list[SolvedVariant]:
    """Solve the case as it stands and then each scenario. Raise CaseError, naming the row, for a bad change."""
    variants = [_variant(study, case, name, rows) for name, rows in scenarios_of(case).items()]
    return solve_all(study, [Variant(BASE, case), *variants], options, start, watch)


def _variant(study: str, case: Case, name: str, rows: list[ScenarioChange]) -> Variant:
    """Apply a scenario's rows. Changes for other studies are skipped, since one table serves them all."""
    given, locks = {}, {}
    for row in rows:
        try:
            if row.site is not None or row.setting in SITE_CELLS:
                case = _with_site_change(case, row)
                locks[f"{row.setting} of {row.site}"] = row.value
            elif row.setting in variables_of(study) or row.setting not in {*SETTINGS, *MULTIPLIERS}:
                given[row.setting] = row.value or ""
                changed(case, study, {row.setting: given[row.setting]})
        except CaseError as fault:
            raise CaseError(
                replace(p, table="scenarios", row=row.row, column="value") for p in fault.problems
            ) from None
    copy, changes = changed(case, study, given)
    return Variant(name, copy, changes | locks, wave=1, neighbours=(0,))


def _with_site_change(case: Case, row: ScenarioChange) -> Case:
    if row.site is None or row.setting not in SITE_CELLS:
        cells = "bank, served_by, supplied_by or weekly_supply"
        raise CaseError([error(f"A change to one site needs both a site, and {cells} as its setting.")])
    centres = [site.id for site in case.sites if site.role == "centre"]
    if row.setting == "weekly_supply":
        if row.site not in centres:
            raise CaseError([error(f"{quoted(row.site)} is not a centre, so it has no weekly_supply. Name a centre.")])
        return case.with_site(row.site, weekly_supply=_units(row.value))
    if row.setting == "supplied_by" and row.value in (None, *centres):
        return case.with_site(row.site, supplied_by=row.value)
    if row.setting == "bank" and folded(row.value or "") in BANK_WORDS:
        return case.with_site(row.site, bank=BANK_WORDS[folded(row.value or "")])
    if row.setting == "served_by" and (row.value is None or row.value in case.index):
        return case.with_site(row.site, served_by=row.value)
    wanted = {"bank": "yes, no", "served_by": "a site's id", "supplied_by": "a centre's id"}[row.setting]
    raise CaseError([error(f"{row.setting} is {quoted(row.value or '')}. Give {wanted} or blank.")])


def _units(value: str | None) -> float | None:
    try:
        return None if folded(value or "") in ("", "none") else float(value or "")
    except ValueError:
        raise CaseError([error(f"weekly_supply is {quoted(value or '')}. Give units a week, or none.")]) from None


def sweep(
    study: str,
    case: Case,
    vary: Mapping[str, Sequence[Any]],
    options: Options,
    *,
    start: Result | None = None,
    watch: Watch | None = None,
) -> list[SolvedVariant]:
    """Solve every combination of values, from the middle outwards. In the list, the last name changes fastest."""
    study_named(study)
    count = math.prod(len(values) for values in vary.values())
    if not vary or not 0 < count <= MOST_POINTS:
        raise CaseError(
            [error(f"A sweep has 1 to {MOST_POINTS} points. Give each name some values, but not too many.")]
        )
    cells = list(product(*(range(len(values)) for values in vary.values())))
    middle = [(len(values) - 1) // 2 for values in vary.values()]
    waves = [_grid_distance(cell, middle) for cell in cells]
    variants = []
    for cell, wave in zip(cells, waves, strict=True):
        copy, changes = changed(case, study, {name: vary[name][at] for name, at in zip(vary, cell, strict=True)})
        neighbours = tuple(n for n, other in enumerate(cells) if waves[n] < wave and _grid_distance(cell, other) == 1)
        name = ", ".join(f"{name}={'none' if value is None else value}" for name, value in changes.items())
        variants.append(Variant(name, copy, changes, wave, neighbours))
    return solve_all(study, variants, options, start, watch)


def _grid_distance(one: Sequence[int], other: Sequence[int]) -> int:
    return sum(abs(a - b) for a, b in zip(one, other, strict=True))
