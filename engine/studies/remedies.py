"""When there is no plan: which single change gives one, and how small it can be.

Each limit is lifted in turn for a short search, and those that help are tightened again by bisection. A change is
only offered with a plan in hand that passed the study's evaluate() under that very change.
"""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Generic

from engine.case.case import Case
from engine.case.diagnostics import CaseError, Diagnostic, error
from engine.case.settings import SETTINGS
from engine.case.words import amount
from engine.models.budget import Budget
from engine.models.outcome import PlanType
from engine.models.siting import named

SWITCHES = ("allow_direct", "centre_is_bank", "split_loads", "centre_transfers", "freight_cost")
"""Each needs a centre. Any freight_cost switches freight on, and its size has no bearing on whether a plan exists."""
LOCKS = ("bank", "served_by", "supplied_by")
FLOORS = ("min_banks",)
# These may be left blank, as a limit may, but they limit nothing.
RATES = ("freight_cost", "road_speed_kmh")


@dataclass(frozen=True)
class Relaxation:
    """One limit, switch or lock that could be loosened."""

    name: str
    now: Any
    site: int | None = None
    """For a cell of the sites table, its position there."""

    @property
    def is_number(self) -> bool:
        """Whether it can be loosened by degrees."""
        return self.name not in (*SWITCHES, *LOCKS)

    @property
    def loosest(self) -> Any:
        """The value at which it does not bind at all."""
        if self.name in SWITCHES:
            return 0.0 if self.name in RATES else True
        # A blank cell would fall back on the general limit.
        return math.inf if self.is_number and self.site is not None else None

    def value(self, steps: int) -> float:
        """The limit loosened by so many steps, each of which ends on a value that is short enough to type."""
        if self.name in FLOORS:
            return max(0, self.now - steps)
        if (self.name in SETTINGS and SETTINGS[self.name].kind == "integer") or self.now >= 10:
            return math.floor(self.now) + steps
        hundredths = math.floor(self.now * 100 + 1e-9) + steps
        return hundredths / 100 if hundredths < 1000 else hundredths - 990

    def advice(self, case: Case, value: Any) -> Diagnostic:
        """Tell the planner to change it to `value`."""
        site = None if self.site is None else case.sites[self.site]
        if self.is_number:
            what = f"the {self.name} of {named(site)}" if site else self.name
            verb = "Lower" if self.name in FLOORS else "Raise"
            change = f"{verb} {what} from {amount(self.now)} to {amount(value)}"
            message = f"{change}: that is the smallest change to it for which a plan was found."
        elif site:
            message = f"Clear the {self.name} cell of {named(site)}: a plan was found without that lock."
        elif self.name == "freight_cost":
            message = "Set freight_cost: a plan was found with air, rail or courier to the sites beyond every truck."
        else:
            message = f"Set {self.name} to yes: a plan was found with that change alone."
        return error(message, "sites" if site else "settings", site.row if site else None, self.name)


def relaxations_of(case: Case, settings: Mapping[str, Any]) -> list[list[Relaxation]]:
    """List what could be loosened, in groups to try together. `settings` are those that the study uses."""
    limits = [name for name in settings if SETTINGS[name].is_limit and name not in RATES]
    groups = [[Relaxation(name, settings[name])] for name in limits if settings[name] is not None]
    # Only a study with transfers between centres reads the cells about the centres' supply.
    has_supply = "centre_transfers" in settings
    locks = [name for name in LOCKS if has_supply or name != "supplied_by"]
    for columns in (locks, limits, ["weekly_supply"] if has_supply else []):
        cells = ((name, getattr(site, name, None), n) for n, site in enumerate(case.sites) for name in columns)
        groups.append([Relaxation(name, cell, position) for name, cell, position in cells if cell is not None])
    off = [name for name in SWITCHES if name in settings and (settings[name] is False or settings[name] is None)]
    groups += [[Relaxation(name, settings[name])] for name in off if _could_help(name, case, settings)]
    return [group for group in groups if group]


def _could_help(switch: str, case: Case, settings: Mapping[str, Any]) -> bool:
    """Whether the case has the limit that a switch gets round. Each trial takes time from the others."""
    if switch == "split_loads":
        return settings["truck_capacity"] is not None
    if switch == "centre_transfers":
        supplies = [site.weekly_supply for site in case.sites if site.role == "centre"]
        return len(supplies) > 1 and any(supply is not None for supply in supplies)
    if switch == "freight_cost":
        return settings["max_truck_minutes"] is not None or case.distances is not None or case.times is not None
    return True


def loosened(case: Case, changes: Sequence[tuple[Relaxation, Any]]) -> Case:
    """A copy of a case in which each relaxation takes its value."""
    sites, settings = list(case.sites), dict(case.settings)
    for relaxation, value in changes:
        if relaxation.site is None:
            settings[relaxation.name] = value
        else:
            sites[relaxation.site] = replace(sites[relaxation.site], **{relaxation.name: value})
    return replace(case, sites=tuple(sites), settings=settings)


TRIAL_SECONDS_A_SITE, TRIAL_STEPS_A_SITE = 0.003, 150
MOST_TRIALS_A_GROUP, MOST_CELLS_A_GROUP = 24, 2
MOST_ROUNDS = 16
MOST_STEPS = 2**40


@dataclass(frozen=True)
class Trials(Generic[PlanType]):
    """How a study searches a changed case and checks a plan. Either may raise CaseError for a senseless change."""

    search: Callable[[Case, Budget, Sequence[PlanType]], PlanType | None]
    passes: Callable[[Case, PlanType], bool]


@dataclass(frozen=True)
class Remedy(Generic[PlanType]):
    """A relaxation, with a plan that shows that it is enough."""

    relaxation: Relaxation
    plan: PlanType
    steps: int = 0
    """For a number, how far it must be loosened for `plan`."""
    too_few: int = 0
    """The most steps at which a search found nothing."""

    @property
    def value(self) -> Any:
        return self.relaxation.value(self.steps) if self.relaxation.is_number else self.relaxation.loosest

    @property
    def size(self) -> tuple[bool, float]:
        """Numbers come first, by how much they change."""
        if not self.relaxation.is_number:
            return True, 0.0
        return False, abs(self.value - self.relaxation.now) / max(self.value, self.relaxation.now)

    def advice(self, case: Case) -> Diagnostic:
        advice = self.relaxation.advice(case, self.value)
        if self.steps - self.too_few <= 1:
            return advice
        return replace(advice, message=f"{advice.message} The search was cut short, so less may do: allow more time.")


def remedies(
    case: Case, settings: Mapping[str, Any], trials: Trials[PlanType], budget: Budget
) -> list[Remedy[PlanType]]:
    """Find single changes that give a plan, the smallest first. One may hold a plan that needs no change."""
    finder, groups = _Finder(case, trials, budget), relaxations_of(case, settings)
    found: list[Remedy[PlanType]] = []
    for done, group in enumerate(groups):
        # The spare shares are for tightening.
        found += finder.helpful(group, 1 / (len(groups) - done + 3))
    for _ in range(MOST_ROUNDS):
        found = [finder.tightened(remedy, 1 / (2 * len(found) + 2)) for remedy in found]
    return sorted(found, key=lambda remedy: remedy.size)


class _Finder(Generic[PlanType]):
    def __init__(self, case: Case, trials: Trials[PlanType], budget: Budget) -> None:
        self.case, self.trials, self.budget = case, trials, budget

    def helpful(self, group: list[Relaxation], share: float) -> Iterator[Remedy[PlanType]]:
        """Halving finds the one lock that matters among hundreds in a few searches."""
        waiting: list[tuple[list[Relaxation], list[PlanType]]] = [(group, [])]
        hits = 0
        for _ in range(MOST_TRIALS_A_GROUP):
            if not waiting or hits == MOST_CELLS_A_GROUP:
                return
            relaxations, starts = waiting.pop()
            plan = self._plan(
                loosened(self.case, [(relaxation, relaxation.loosest) for relaxation in relaxations]), share, starts
            )
            if plan is None:
                continue
            if half := len(relaxations) // 2:
                waiting += [(relaxations[half:], [plan]), (relaxations[:half], [plan])]
            elif remedy := self._measured(Remedy(relaxations[0], plan)):
                hits += 1
                yield remedy

    def tightened(self, remedy: Remedy[PlanType], share: float) -> Remedy[PlanType]:
        if remedy.steps - remedy.too_few <= 1:
            return remedy
        middle = (remedy.steps + remedy.too_few) // 2
        plan = self._plan(self._at(remedy.relaxation, middle), share, [remedy.plan])
        if plan is None:
            return replace(remedy, too_few=middle)
        steps = self._fewest(remedy.relaxation, plan, 0, middle)
        # A plan below what was thought too few shows that the earlier search was unlucky.
        return Remedy(remedy.relaxation, plan, steps, remedy.too_few if steps > remedy.too_few else 0)

    def _measured(self, remedy: Remedy[PlanType]) -> Remedy[PlanType] | None:
        if not remedy.relaxation.is_number:
            return remedy
        low, high = 0, 1
        while not self._passes(self._at(remedy.relaxation, high), remedy.plan):
            if high > MOST_STEPS or self.budget.spent:
                return None
            low, high = high, high * 8
        return replace(remedy, steps=self._fewest(remedy.relaxation, remedy.plan, low, high))

    def _fewest(self, relaxation: Relaxation, plan: PlanType, low: int, high: int) -> int:
        """The fewest steps above `low` that admit a plan which `high` admits."""
        while high - low > 1 and not self.budget.spent:
            middle = (low + high) // 2
            low, high = (low, middle) if self._passes(self._at(relaxation, middle), plan) else (middle, high)
        return high

    def _at(self, relaxation: Relaxation, steps: int) -> Case:
        return loosened(self.case, [(relaxation, relaxation.value(steps))])

    def _plan(self, case: Case, share: float, starts: Sequence[PlanType]) -> PlanType | None:
        if self.budget.spent:
            return None
        if starts and self._passes(case, starts[0]):
            return starts[0]
        size = max(len(case.sites), 10)
        if self.budget.iterations is None:
            budget = self.budget.part(share).at_most(TRIAL_SECONDS_A_SITE * size)
        else:
            budget = replace(self.budget, iterations=min(self.budget.iterations, TRIAL_STEPS_A_SITE * size))
        try:
            plan = self.trials.search(case, budget, starts)
        except CaseError:
            return None
        return plan if plan is not None and self._passes(case, plan) else None

    def _passes(self, case: Case, plan: PlanType) -> bool:
        try:
            return self.trials.passes(case, plan)
        except CaseError:
            return False
