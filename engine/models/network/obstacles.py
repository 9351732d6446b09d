"""Quick proofs that no network plan exists, each with its cause and the smallest change that removes it."""

import math
from collections.abc import Iterator

import numpy as np

from engine.case.problems import Problem, error
from engine.models.evaluation import exceeds
from engine.models.network.problem import NetworkProblem
from engine.models.paths import shortest_round_trips
from engine.models.siting import FREE, Flags, limit, tolerant
from engine.models.words import amount, rounded_up


def obstacles(problem: NetworkProblem) -> Iterator[Problem]:
    yield from _cut_off(problem)
    # Largest first: the change that it needs usually settles the others too.
    for hospital in sorted(problem.hospitals, key=lambda site: -problem.demand[site]):
        yield from _unservable(problem, hospital)
    yield from _pinned_loads(problem)
    yield from _bank_counts(problem)
    yield from _total_demand(problem)


def _raise(setting: str, value: float) -> str:
    return f"Raise {setting} to {amount(rounded_up(value))}"


def _cut_off(problem: NetworkProblem) -> Iterator[Problem]:
    """Blood comes from the centre and every vehicle returns, so each site in use needs a way there and back."""
    if problem.centre is None or np.isfinite(problem.travel.km).all():
        return
    trips = shortest_round_trips(problem.travel.km, problem.centre)
    for site in np.flatnonzero(np.isinf(trips) & (problem.is_hospital | problem.must_hold_stock)).tolist():
        fix = "Fill in its row and column in the distances or times table, or leave the site out."
        yield problem.error_at(site, f"No road leads from the centre to {problem.name(site)} and back. {fix}")


def _unservable(problem: NetworkProblem, hospital: int) -> Iterator[Problem]:
    """Strike out a hospital's possible banks limit by limit. The limit that strikes out the last is the cause."""
    settings, name, demand = problem.settings, problem.name(hospital), float(problem.demand[hospital])
    banks = problem.may_serve[hospital].copy()
    if not banks.any():
        yield _out_of_reach(problem, hospital)
        return
    is_own = np.arange(len(problem)) == hospital
    loads = demand + problem.demand * ~is_own
    uses = f"{name} uses {amount(demand)} units a week"

    def strike(keep: Flags | bool) -> bool:
        left = banks & keep
        if left.any():
            banks[:] = left
        return not left.any()

    if strike(loads <= tolerant(problem.capacity)):
        bank = int(np.where(banks, loads - problem.capacity, math.inf).argmin())
        fault = f"{uses}, and no bank that may serve it has room. {problem.name(bank)} comes nearest"
        fix = f"its capacity is {amount(problem.capacity[bank])}. {_raise('capacity', loads[bank])}."
        yield problem.error_at(hospital, f"{fault}: {fix}", "demand")
    elif strike(problem.is_centre | (problem.centre is None) | (loads <= tolerant(limit(settings.truck_capacity)))):
        fault = f"{uses}, and its bank's supply must fit one truck of {amount(limit(settings.truck_capacity))}."
        yield problem.error_at(hospital, f"{fault} {_raise('truck_capacity', loads[banks].min())}.", "demand")
    elif strike(is_own | (demand <= tolerant(limit(settings.van_capacity)) * settings.runs_per_week)):
        load = demand / settings.runs_per_week
        fault = f"{name} needs {amount(load, settings.van_capacity)} units a run, and a van carries"
        fix = f"{_raise('van_capacity', load)}, or let the hospital hold its own stock."
        yield problem.error_at(hospital, f"{fault} {amount(limit(settings.van_capacity))}. {fix}", "demand")
    elif strike(is_own | (settings.vans_per_bank != 0)):
        yield problem.error_at(hospital, f"{name} needs a van, but vans_per_bank is 0. Raise it to 1.")
    elif not banks[hospital]:
        yield from _too_far_for_a_tour(problem, hospital, banks)


def _too_far_for_a_tour(problem: NetworkProblem, hospital: int, banks: Flags) -> Iterator[Problem]:
    minutes, name = problem.travel.minutes, problem.name(hospital)
    most, stop = limit(problem.settings.max_route_minutes), problem.stop_minutes[hospital]
    out_and_back = (minutes[hospital] + minutes[:, hospital])[banks].min() + stop
    if math.isfinite(out_and_back) and not exceeds(out_and_back, most):
        return
    # A way round by other stops can be quicker than the direct road, so only shortest paths are a proof.
    quickest = shortest_round_trips(minutes, hospital)[banks].min() + stop
    if math.isinf(quickest):
        fix = "Fill in its row and column in the distances or times table, or leave the site out."
        yield problem.error_at(hospital, f"No road leads to {name} and back from a bank that may serve it. {fix}")
    elif exceeds(quickest, most):
        needed = out_and_back if math.isfinite(out_and_back) else quickest
        fault = f"A van needs {amount(needed, most)} minutes to visit {name} alone; the limit is {amount(most)}."
        yield problem.error_at(hospital, f"{fault} {_raise('max_route_minutes', needed)}.")


def _out_of_reach(problem: NetworkProblem, hospital: int) -> Problem:
    settings, name, pin = problem.settings, problem.name(hospital), problem.pinned_to[hospital]
    allowed = problem.may_run_vans & ((pin == FREE) | (np.arange(len(problem)) == pin))
    if not allowed.any():
        return problem.error_at(hospital, f"No site may be a bank for {name}. Clear a bar in the bank column.", "bank")
    reaches = (
        ("max_reach_minutes", "minutes", problem.travel.minutes[:, hospital], settings.max_reach_minutes),
        ("max_reach_km", "km", problem.travel.km[:, hospital], settings.max_reach_km),
    )
    stretch = np.max([drive / max(most, 1e-9) for _, _, drive, most in reaches if most is not None], axis=0)
    bank = int(np.flatnonzero(allowed)[stretch[allowed].argmin()])
    if math.isinf(stretch[bank]):
        fix = "Fill in the missing distance or time, or let the hospital hold its own stock."
        return problem.error_at(hospital, f"No bank that may serve {name} has a road straight to it. {fix}")
    which = "the nearest allowed bank" if pin == FREE else "the bank that it is pinned to"
    faults = [
        f"{name} is {amount(drive[bank], most)} {unit} from {which}, {problem.name(bank)}; the limit is "
        f"{amount(most)}. {_raise(setting, drive[bank])}, or change the locks."
        for setting, unit, drive, most in reaches
        if most is not None and drive[bank] > tolerant(most)
    ]
    return problem.error_at(hospital, " ".join(faults), "bank" if pin == FREE else "served_by")


def _pinned_loads(problem: NetworkProblem) -> Iterator[Problem]:
    for bank in np.unique(problem.pinned_to[problem.pinned_away]).tolist():
        members = (problem.pinned_to == bank) | (np.arange(len(problem)) == bank)
        load = problem.demand[members].sum()
        limits = {"capacity": problem.capacity[bank]}
        if problem.centre not in (None, bank):
            limits["truck_capacity"] = limit(problem.settings.truck_capacity)
        for setting, most in limits.items():
            if exceeds(load, most):
                fault = f"The hospitals pinned to {problem.name(bank)} use {amount(load, most)} units a week"
                fix = f"{_raise(setting, load)}, or clear a served_by cell."
                yield problem.error_at(bank, f"{fault}; {setting} is {amount(most)}. {fix}", "served_by")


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
