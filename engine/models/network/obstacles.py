"""Quick proofs that no network plan exists, each with its cause and the smallest change that removes it."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from engine.case.problems import Problem, error
from engine.models.evaluation import exceeds
from engine.models.network.problem import NetworkProblem
from engine.models.paths import shortest_round_trips
from engine.models.siting import FREE, Flags, limit, tolerant
from engine.models.words import amount, rounded_up


@dataclass(frozen=True)
class _Need:
    """One site's obstacle. Those with the same `cause` go away together, with the largest `value`."""

    cause: str
    value: float
    site: int
    problem: Problem


def obstacles(problem: NetworkProblem) -> list[Problem]:
    cut_off = dict(_cut_off(problem))
    needs = [need for site in problem.hospitals if site not in cut_off for need in _unservable(problem, site)]
    by_site = _binding([*needs, *_pinned_loads(problem)])
    return [*cut_off.values(), *by_site, *_bank_counts(problem), *_total_demand(problem)]


def _binding(needs: list[_Need]) -> Iterator[Problem]:
    by_cause = defaultdict(list)
    for need in needs:
        by_cause[need.cause].append(need)
    for alike in by_cause.values():
        worst = max(alike, key=lambda need: need.value).problem
        others = len({need.site for need in alike}) - 1
        count = "1 other site is" if others == 1 else f"{others:,} other sites are"
        more = f" {count} held back in the same way, and that change covers {'it' if others == 1 else 'them'} too."
        yield replace(worst, message=worst.message + more) if others else worst


def _raise(setting: str, value: float) -> str:
    return f"Raise {setting} to {amount(rounded_up(value))}"


def _capacity_of(problem: NetworkProblem, bank: int) -> str:
    """A site's own cell overrides the setting, so raising the setting would not help it."""
    return "capacity" if problem.case.sites[bank].capacity is None else f"the capacity of {problem.name(bank)}"


def _cut_off(problem: NetworkProblem) -> Iterator[tuple[int, Problem]]:
    """Blood comes from the centre and every vehicle returns, so each site in use needs a way there and back."""
    if problem.centre is None or np.isfinite(problem.travel.km).all():
        return
    trips = shortest_round_trips(problem.travel.km, problem.centre)
    for site in np.flatnonzero(np.isinf(trips) & (problem.is_hospital | problem.must_hold_stock)).tolist():
        fix = "Fill in its row and column in the distances or times table, or leave the site out."
        yield site, problem.error_at(site, f"No road leads from the centre to {problem.name(site)} and back. {fix}")


def _unservable(problem: NetworkProblem, hospital: int) -> Iterator[_Need]:
    """Strike out a hospital's possible banks limit by limit. The limit that strikes out the last is the cause."""
    settings, name, demand = problem.settings, problem.name(hospital), float(problem.demand[hospital])
    banks = problem.may_serve[hospital].copy()
    if not banks.any():
        yield from _out_of_reach(problem, hospital)
        return
    is_own = np.arange(len(problem)) == hospital
    loads = demand + problem.demand * ~is_own
    uses = f"{name} uses {amount(demand)} units a week"

    def need(cause: str, value: float, message: str, column: str | None = "demand") -> _Need:
        return _Need(cause, value, hospital, problem.error_at(hospital, message, column))

    def strike(keep: Flags | bool) -> bool:
        left = banks & keep
        if left.any():
            banks[:] = left
        return not left.any()

    if strike(loads <= tolerant(problem.capacity)):
        bank = int(np.where(banks, loads - problem.capacity, math.inf).argmin())
        fault = f"{uses}, and no bank that may serve it has room. {problem.name(bank)} comes nearest"
        cause = _capacity_of(problem, bank)
        fix = f"its capacity is {amount(problem.capacity[bank])}. {_raise(cause, loads[bank])}."
        yield need(cause, loads[bank], f"{fault}: {fix}")
    elif strike(problem.is_centre | (problem.centre is None) | (loads <= tolerant(limit(settings.truck_capacity)))):
        fault = f"{uses}, and its bank's supply must fit one truck of {amount(limit(settings.truck_capacity))}."
        least = loads[banks].min()
        yield need("truck_capacity", least, f"{fault} {_raise('truck_capacity', least)}.")
    elif strike(is_own | (demand <= tolerant(limit(settings.van_capacity)) * settings.runs_per_week)):
        load = demand / settings.runs_per_week
        fault = f"{name} needs {amount(load, settings.van_capacity)} units a run, and a van carries"
        fix = f"{_raise('van_capacity', load)}."
        yield need("van_capacity", load, f"{fault} {amount(limit(settings.van_capacity))}. {fix}")
    elif strike(is_own | (settings.vans_per_bank != 0)):
        yield need("vans_per_bank", 1, f"{name} needs a van, but vans_per_bank is 0. Raise vans_per_bank to 1.", None)
    elif not banks[hospital]:
        yield from _too_far_for_a_tour(problem, hospital, banks)


def _too_far_for_a_tour(problem: NetworkProblem, hospital: int, banks: Flags) -> Iterator[_Need]:
    minutes, name = problem.travel.minutes, problem.name(hospital)
    most, stop = limit(problem.settings.max_route_minutes), problem.stop_minutes[hospital]
    out_and_back = (minutes[hospital] + minutes[:, hospital])[banks].min() + stop
    if math.isfinite(out_and_back) and not exceeds(out_and_back, most):
        return
    # A way round by other stops can be quicker than the direct road, so only shortest paths are a proof.
    quickest = shortest_round_trips(minutes, hospital)[banks].min() + stop
    if math.isinf(quickest):
        fix = "Fill in its row and column in the distances or times table, or leave the site out."
        fault = f"No road leads to {name} and back from a bank that may serve it."
        yield _Need(f"road {hospital}", 0, hospital, problem.error_at(hospital, f"{fault} {fix}"))
    elif exceeds(quickest, most):
        needed = out_and_back if math.isfinite(out_and_back) else quickest
        fault = f"A van needs {amount(needed, most)} minutes to visit {name} alone; the limit is {amount(most)}."
        message = f"{fault} {_raise('max_route_minutes', needed)}."
        yield _Need("max_route_minutes", needed, hospital, problem.error_at(hospital, message))


def _out_of_reach(problem: NetworkProblem, hospital: int) -> Iterator[_Need]:
    settings, name, pin = problem.settings, problem.name(hospital), problem.pinned_to[hospital]
    allowed = problem.may_run_vans & ((pin == FREE) | (np.arange(len(problem)) == pin))
    if not allowed.any():
        message = f"No site may be a bank for {name}. Clear a bar in the bank column."
        yield _Need("bank", 0, hospital, problem.error_at(hospital, message, "bank"))
        return
    reaches = (
        ("max_reach_minutes", "minutes", problem.travel.minutes[:, hospital], settings.max_reach_minutes),
        ("max_reach_km", "km", problem.travel.km[:, hospital], settings.max_reach_km),
    )
    stretch = np.max([drive / max(most, 1e-9) for _, _, drive, most in reaches if most is not None], axis=0)
    bank = int(np.flatnonzero(allowed)[stretch[allowed].argmin()])
    if math.isinf(stretch[bank]):
        fix = "Fill in the missing distance or time, or let the hospital hold its own stock."
        fault = f"No bank that may serve {name} has a road straight to it."
        yield _Need(f"road {hospital}", 0, hospital, problem.error_at(hospital, f"{fault} {fix}"))
        return
    which = "the nearest allowed bank" if pin == FREE else "the bank that it is pinned to"
    column = "bank" if pin == FREE else "served_by"
    for setting, unit, drive, most in reaches:
        if most is not None and drive[bank] > tolerant(most):
            fault = f"{name} is {amount(drive[bank], most)} {unit} from {which}, {problem.name(bank)}"
            message = f"{fault}; the limit is {amount(most)}. {_raise(setting, drive[bank])}."
            yield _Need(setting, drive[bank], hospital, problem.error_at(hospital, message, column))


def _pinned_loads(problem: NetworkProblem) -> Iterator[_Need]:
    for bank in np.unique(problem.pinned_to[problem.pinned_away]).tolist():
        members = (problem.pinned_to == bank) | (np.arange(len(problem)) == bank)
        load = problem.demand[members].sum()
        limits = {_capacity_of(problem, bank): problem.capacity[bank]}
        if problem.centre not in (None, bank):
            limits["truck_capacity"] = limit(problem.settings.truck_capacity)
        for setting, most in limits.items():
            if exceeds(load, most):
                fault = f"The hospitals pinned to {problem.name(bank)} use {amount(load, most)} units a week"
                message = f"{fault}; {setting} is {amount(most)}. {_raise(setting, load)}."
                yield _Need(setting, load, bank, problem.error_at(bank, message, "served_by"))


def _bank_counts(problem: NetworkProblem) -> Iterator[Problem]:
    fewest, most = problem.settings.min_banks or 0, limit(problem.settings.max_banks)
    forced = problem.must_hold_stock & ~problem.may_be_direct
    forced[problem.pinned_to[problem.pinned_away]] = True
    locked, possible = (
        int((forced & ~problem.is_centre).sum()),
        int((problem.may_run_vans & ~problem.is_centre).sum()),
    )
    if fewest > most:
        yield error(f"min_banks is {fewest} but max_banks is {most}. Make them agree.", "settings", column="min_banks")
    if locked > most:
        message = f"The locks open {locked} banks; max_banks is {most}. {_raise('max_banks', locked)}, or clear a lock."
        yield error(message, "settings", column="max_banks")
    if fewest > possible:
        message = f"Only {possible} sites may be banks; min_banks is {fewest}. Lower min_banks to {possible}."
        yield error(message, "settings", column="min_banks")


def _total_demand(problem: NetworkProblem) -> Iterator[Problem]:
    settings = problem.settings
    centre_can = problem.may_serve @ problem.is_centre
    at_centre = min(problem.demand[centre_can].sum(), problem.capacity[problem.is_centre].sum())
    trucked = problem.demand.sum() - at_centre
    if problem.centre is not None and settings.max_trucks is not None:
        size = limit(settings.truck_capacity)
        needed = math.ceil(trucked / tolerant(size)) if size else 0
        needed = max(needed, int(not centre_can[problem.hospitals].all() or problem.must_hold_stock.any()))
        if needed > settings.max_trucks:
            fault = f"At least {amount(trucked)} units a week go by truck; max_trucks is {settings.max_trucks}."
            yield error(f"{fault} {_raise('max_trucks', needed)} or more.", "settings", column="max_trucks")
    trucked -= problem.demand[problem.may_be_direct].sum()
    room = np.sort(problem.capacity[problem.may_run_vans & ~problem.is_centre])[::-1].cumsum()
    needed = int(np.searchsorted(tolerant(room), trucked)) + 1 if exceeds(trucked, 0) else 0
    if needed > len(room) > 0:
        fault = f"Local banks must supply {amount(trucked)} units a week, but all together have a capacity of"
        yield error(f"{fault} {amount(room[-1])}. Raise capacity, or allow more banks.", "settings", column="capacity")
    elif needed > limit(settings.max_banks):
        fault = f"Supplying {amount(trucked)} units a week takes at least {needed} banks"
        fix = f"{_raise('max_banks', needed)} or more."
        yield error(f"{fault}; max_banks is {settings.max_banks}. {fix}", "settings", column="max_banks")
