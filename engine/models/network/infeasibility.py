"""Quick proofs that no network plan exists, each with its cause and the smallest change that removes it."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from engine.case.diagnostics import Diagnostic, error
from engine.case.words import amount, listed, rounded_up
from engine.models.evaluation import exceeds
from engine.models.network.problem import NetworkProblem
from engine.models.network.supply_range import SupplyRange
from engine.models.paths import shortest_round_trips
from engine.models.siting import FREE, Flags, limit, tolerant

FREIGHT = "set freight_cost to supply such sites by air, rail or courier"


@dataclass(frozen=True)
class _Proof:
    """This shows why one site cannot be served. Meeting the largest `value` of a `cause` removes all that share it."""

    cause: str
    value: float
    site: int
    diagnostic: Diagnostic


def infeasibility_proofs(problem: NetworkProblem) -> list[Diagnostic]:
    """Return reasons why the case can have no plan. An empty list does not prove that it has one."""
    supply = SupplyRange(problem)
    cut_off = dict(_cut_off(problem))
    proofs = [proof for site in problem.hospitals if site not in cut_off for proof in _unservable(supply, site)]
    for site in np.flatnonzero(problem.must_hold_stock & ~problem.is_hospital & ~supply.has_supply).tolist():
        proofs += [] if site in cut_off else [_unsupplied(supply, site, np.arange(len(problem)) == site)]
    by_site = _worst_by_cause([*proofs, *_pinned_loads(supply)])
    return [*cut_off.values(), *by_site, *_bank_counts(supply), *_total_demand(supply), *_weekly_supply(supply)]


def _worst_by_cause(proofs: list[_Proof]) -> Iterator[Diagnostic]:
    by_cause = defaultdict(list)
    for proof in proofs:
        by_cause[proof.cause].append(proof)
    for alike in by_cause.values():
        worst = max(alike, key=lambda proof: proof.value).diagnostic
        others = len({proof.site for proof in alike}) - 1
        count = "1 other site is" if others == 1 else f"{others:,} other sites are"
        more = f" {count} held back in the same way, and that change covers {'it' if others == 1 else 'them'} too."
        yield replace(worst, message=worst.message + more) if others else worst


def _raise(setting: str, value: float) -> str:
    return f"Raise {setting} to {amount(rounded_up(value))}"


def _capacity_of(problem: NetworkProblem, bank: int) -> str:
    """A site's own cell overrides the setting, so raising the setting would not help it."""
    return "capacity" if problem.case.sites[bank].capacity is None else f"the capacity of {problem.name(bank)}"


def _cut_off(problem: NetworkProblem) -> Iterator[tuple[int, Diagnostic]]:
    """With no freight, blood comes from a centre by road and every vehicle returns, so each site needs a way round."""
    if not problem.centres or problem.settings.freight_cost is not None or np.isfinite(problem.travel.km).all():
        return
    trips = np.min([shortest_round_trips(problem.travel.km, centre) for centre in problem.centres], axis=0)
    origin = "the centre" if len(problem.centres) == 1 else "any centre"
    for site in np.flatnonzero(np.isinf(trips) & (problem.is_hospital | problem.must_hold_stock)).tolist():
        fix = f"Fill in its row and column in the distances or times table, {FREIGHT}, or leave the site out."
        yield site, problem.error_at(site, f"No road leads from {origin} to {problem.name(site)} and back. {fix}")


def _unservable(supply: SupplyRange, hospital: int) -> Iterator[_Proof]:
    """Apply each limit in turn to a hospital's possible banks, and blame the limit that leaves none."""
    problem = supply.problem
    settings, name, demand = problem.settings, problem.name(hospital), float(problem.demand[hospital])
    banks = problem.may_serve[hospital].copy()
    if not banks.any():
        yield from _out_of_reach(problem, hospital)
        return
    is_own = np.arange(len(problem)) == hospital
    loads = demand + problem.demand * ~is_own
    uses = f"{name} uses {amount(demand)} units a week"

    def proof(cause: str, value: float, message: str, column: str | None = "demand") -> _Proof:
        return _Proof(cause, value, hospital, problem.error_at(hospital, message, column))

    def rules_out_all(keep: Flags | bool) -> bool:
        left = banks & keep
        if left.any():
            banks[:] = left
        return not left.any()

    if rules_out_all(supply.banks_for(hospital)):
        yield _unsupplied(supply, hospital, banks)
    elif rules_out_all(loads <= tolerant(problem.capacity)):
        bank = int(np.where(banks, loads - problem.capacity, math.inf).argmin())
        fault = f"{uses}, and no bank that may serve it has room. {problem.name(bank)} comes nearest"
        cause = _capacity_of(problem, bank)
        fix = f"its capacity is {amount(problem.capacity[bank])}. {_raise(cause, loads[bank])}."
        yield proof(cause, loads[bank], f"{fault}: {fix}")
    elif rules_out_all(loads <= tolerant(supply.most_load)):
        fault = f"{uses}, and its bank's supply must fit one truck of {amount(limit(settings.truck_capacity))}."
        least = loads[banks].min()
        yield proof("truck_capacity", least, f"{fault} {_larger_truck(supply, banks, least)}")
    elif rules_out_all(is_own | (demand <= tolerant(limit(settings.van_capacity)) * settings.runs_per_week)):
        load = demand / settings.runs_per_week
        fault = f"{name} needs {amount(load, settings.van_capacity)} units a run, and a van carries"
        fix = f"{_raise('van_capacity', load)}."
        yield proof("van_capacity", load, f"{fault} {amount(limit(settings.van_capacity))}. {fix}")
    elif rules_out_all(is_own | (settings.vans_per_bank != 0)):
        yield proof("vans_per_bank", 1, f"{name} needs a van, but vans_per_bank is 0. Raise vans_per_bank to 1.", None)
    elif not banks[hospital]:
        yield from _too_far_for_a_tour(problem, hospital, banks)


def _larger_truck(supply: SupplyRange, banks: Flags, load: float) -> str:
    """The ways to bring a load that overfills a truck to one of the banks."""
    settings, fix = supply.problem.settings, f"{_raise('truck_capacity', load)}."
    if not supply.may_go_alone[banks].any():
        return f"{fix} No truck can drive straight there and back with a full load." if settings.split_loads else fix
    return f"{fix} Or set split_loads to yes, to send full loads as well." if settings.truck_capacity else fix


def _unsupplied(supply: SupplyRange, site: int, banks: Flags) -> _Proof:
    """Why no centre can supply any of the `banks` that could hold a site's stock. The nearest miss is quoted."""
    problem = supply.problem
    allowed = supply.keeps_pin[banks] & supply.keeps_pin[site]
    trips = np.where(allowed & problem.may_supply[banks], supply.quickest_tour[banks], np.inf)
    if np.isfinite(direct := np.where(allowed, problem.supply_minutes[banks], np.inf)).any():
        trips = direct
    row, k = np.unravel_index(trips.argmin(), trips.shape)
    bank, minutes = int(np.flatnonzero(banks)[row]), float(trips[row, k])
    place = problem.name(site)
    if bank != site:
        place = f"{problem.name(bank)} (which would hold the stock of {place})"
    # A pin is only to blame if another centre would do.
    is_pinned = not allowed[row].all() and not problem.is_remote[bank]
    others = "clear the supplied_by cell" if is_pinned else f"{FREIGHT}, or add a centre nearer"
    column = "supplied_by" if is_pinned else None
    cell = site if is_pinned and problem.supplied_by[site] != FREE else bank
    if math.isinf(minutes):
        origin = "a centre" if allowed[row].all() else "the centre that it is pinned to"
        fault = f"No road leads from {origin} to {place} and back"
        if problem.settings.emergency_cost_per_km:
            fault = f"No road leads straight from {origin} to {place} and back, as an emergency trip needs"
        message = f"{fault}. Fill in the missing distance or time. Or {others}."
        return _Proof(f"road {site}", 0, site, problem.error_at(cell, message, column))
    most = limit(problem.settings.max_truck_minutes)
    origin = problem.name(problem.centres[k])
    fault = f"is pinned to {origin}" if is_pinned else "is beyond every truck"
    drive = f"A truck from {origin} needs {amount(minutes, most)} minutes there and back; the limit is {amount(most)}."
    message = f"{place} {fault}. {drive} {_raise('max_truck_minutes', minutes)}. Or {others}."
    return _Proof(f"max_truck_minutes {column}", minutes, site, problem.error_at(cell, message, column))


def _too_far_for_a_tour(problem: NetworkProblem, hospital: int, banks: Flags) -> Iterator[_Proof]:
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
        yield _Proof(f"road {hospital}", 0, hospital, problem.error_at(hospital, f"{fault} {fix}"))
    elif exceeds(quickest, most):
        needed = out_and_back if math.isfinite(out_and_back) else quickest
        fault = f"A van needs {amount(needed, most)} minutes to visit {name} alone; the limit is {amount(most)}."
        message = f"{fault} {_raise('max_route_minutes', needed)}."
        yield _Proof("max_route_minutes", needed, hospital, problem.error_at(hospital, message))


def _out_of_reach(problem: NetworkProblem, hospital: int) -> Iterator[_Proof]:
    settings, name, pin = problem.settings, problem.name(hospital), problem.pinned_to[hospital]
    allowed = problem.may_run_vans & ((pin == FREE) | (np.arange(len(problem)) == pin))
    if not allowed.any():
        message = f"No site may be a bank for {name}. Clear a bar in the bank column."
        yield _Proof("bank", 0, hospital, problem.error_at(hospital, message, "bank"))
        return
    if (centre := problem.supplied_by[hospital]) != FREE:
        on_its_supply = problem.may_supply[:, problem.centres.index(centre)] & ~problem.is_centre
        allowed &= on_its_supply | (np.arange(len(problem)) == centre)
        if not allowed.any():
            fault = f"{name} is pinned to {problem.name(centre)}, which may supply no bank that may serve it."
            message = f"{fault} Clear the supplied_by cell."
            yield _Proof("supplied_by", 0, hospital, problem.error_at(hospital, message, "supplied_by"))
            return
    if (allowed & problem.within_reach[hospital]).any():
        fault = f"No bank that may serve {name} has a road straight to it and back, as an emergency trip needs."
        fix = "Fill in the missing distance or time, or let the hospital hold its own stock."
        yield _Proof(f"road {hospital}", 0, hospital, problem.error_at(hospital, f"{fault} {fix}"))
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
        yield _Proof(f"road {hospital}", 0, hospital, problem.error_at(hospital, f"{fault} {fix}"))
        return
    which = "the nearest allowed bank" if pin == FREE else "the bank that it is pinned to"
    column = "bank" if pin == FREE else "served_by"
    for setting, unit, drive, most in reaches:
        if most is not None and drive[bank] > tolerant(most):
            fault = f"{name} is {amount(drive[bank], most)} {unit} from {which}, {problem.name(bank)}"
            message = f"{fault}; the limit is {amount(most)}. {_raise(setting, drive[bank])}."
            yield _Proof(setting, drive[bank], hospital, problem.error_at(hospital, message, column))


def _pinned_loads(supply: SupplyRange) -> Iterator[_Proof]:
    problem = supply.problem
    for bank in np.unique(problem.pinned_to[problem.pinned_away]).tolist():
        is_bank = np.arange(len(problem)) == bank
        load = problem.demand[(problem.pinned_to == bank) | is_bank].sum()
        capacity = _capacity_of(problem, bank)
        for setting, most, fix in (
            (capacity, problem.capacity[bank], f"{_raise(capacity, load)}."),
            ("truck_capacity", supply.most_load[bank], _larger_truck(supply, is_bank, load)),
        ):
            if exceeds(load, most):
                fault = f"The hospitals pinned to {problem.name(bank)} use {amount(load, most)} units a week"
                message = f"{fault}; {setting} is {amount(most)}. {fix}"
                yield _Proof(setting, load, bank, problem.error_at(bank, message, "served_by"))


def _bank_counts(supply: SupplyRange) -> Iterator[Diagnostic]:
    problem = supply.problem
    fewest, most = problem.settings.min_banks or 0, limit(problem.settings.max_banks)
    forced = problem.must_hold_stock & ~problem.may_be_direct
    forced[problem.pinned_to[problem.pinned_away]] = True
    locked, possible = (
        int((forced & ~problem.is_centre).sum()),
        int((problem.may_run_vans & ~problem.is_centre & supply.has_supply).sum()),
    )
    if fewest > most:
        yield error(f"min_banks is {fewest} but max_banks is {most}. Make them agree.", "settings", column="min_banks")
    if locked > most:
        message = f"The locks open {locked} banks; max_banks is {most}. {_raise('max_banks', locked)}, or clear a lock."
        yield error(message, "settings", column="max_banks")
    if fewest > possible:
        message = f"Only {possible} sites may be banks; min_banks is {fewest}. Lower min_banks to {possible}."
        yield error(message, "settings", column="min_banks")


def _demand_beyond(problem: NetworkProblem, banks: Flags) -> float:
    """The least demand that is left when these banks serve all that they can."""
    within = problem.may_serve[:, banks].any(axis=1)
    return problem.demand.sum() - min(problem.demand[within].sum(), problem.capacity[banks].sum())


def _total_demand(supply: SupplyRange) -> Iterator[Diagnostic]:
    problem, settings = supply.problem, supply.problem.settings
    if problem.centres and settings.max_trucks is not None:
        trucked, size = _demand_beyond(problem, ~supply.by_truck), limit(settings.truck_capacity)
        needed = math.ceil(trucked / tolerant(size)) if size else 0
        needs_none = problem.may_serve[problem.hospitals][:, ~supply.by_truck].any(axis=1).all()
        needed = max(needed, int(not needs_none or (problem.must_hold_stock & supply.by_truck).any()))
        if needed > settings.max_trucks:
            fault = f"At least {amount(trucked)} units a week go by truck; max_trucks is {settings.max_trucks}."
            yield error(f"{fault} {_raise('max_trucks', needed)} or more.", "settings", column="max_trucks")
    trucked = _demand_beyond(problem, problem.is_centre) - problem.demand[problem.may_be_direct].sum()
    room = np.sort(problem.capacity[problem.may_run_vans & ~problem.is_centre])[::-1].cumsum()
    needed = int(np.searchsorted(tolerant(room), trucked)) + 1 if exceeds(trucked, 0) else 0
    if needed > len(room) > 0:
        fault = f"Local banks must supply {amount(trucked)} units a week, but all together have a capacity of"
        yield error(f"{fault} {amount(room[-1])}. Raise capacity, or allow more banks.", "settings", column="capacity")
    elif needed > limit(settings.max_banks):
        fault = f"Supplying {amount(trucked)} units a week takes at least {needed} banks"
        fix = f"{_raise('max_banks', needed)} or more."
        yield error(f"{fault}; max_banks is {settings.max_banks}. {fix}", "settings", column="max_banks")


def _weekly_supply(supply: SupplyRange) -> Iterator[Diagnostic]:
    """The hospitals that only some centres can supply must not need more than those centres have."""
    problem = supply.problem
    centres = np.array(problem.centres, dtype=int)
    most = problem.weekly_supply[centres]
    if np.isinf(most).all():
        return

    def shortage(who: str, demand: float, group: Flags) -> Diagnostic:
        largest = int(np.where(group, most, -1).argmax())
        names = listed(problem.name(centre) for centre in centres[group].tolist())
        fault = f"{who} {amount(demand, most[group].sum())} units a week; the weekly_supply of {names} is"
        fault += f" {amount(most[group].sum())}{' in all' if group.sum() > 1 else ''}."
        needed = demand - most[group].sum() + most[largest]
        fix = f"{_raise(f'the weekly_supply of {problem.name(centres[largest])}', needed)}."
        if not exceeds(problem.demand.sum(), most.sum()):
            fix += " Or set centre_transfers to yes, so that the other centres can help."
        return problem.error_at(int(centres[largest]), f"{fault} {fix}", "weekly_supply")

    if exceeds(problem.demand.sum(), most.sum()):
        yield shortage("The hospitals use", problem.demand.sum(), np.ones(len(centres), dtype=bool))
        return
    if problem.has_transfers:
        return
    options = np.array([problem.may_serve[:, choices].any(axis=1) for choices in supply.choices.T]).T
    options &= supply.keeps_pin
    demand = problem.demand * options.any(axis=1)
    told = np.zeros(len(centres), dtype=bool)
    for group in sorted(np.unique(options[demand > 0], axis=0), key=np.sum):
        bound = demand[~options[:, ~group].any(axis=1)].sum()
        if exceeds(bound, most[group].sum()) and not (told & group).any():
            told |= group
            yield shortage("Given the locks and limits, hospitals that no other centre can supply use", bound, group)
    # A hospital's stock comes from one centre, so the supplies of several do not add up for it.
    offers = np.where(options, most, -1)
    hospital = int(np.where(demand > 0, demand - offers.max(axis=1), -np.inf).argmax())
    if not told.any() and demand[hospital] and exceeds(demand[hospital], offers[hospital].max()):
        best = np.arange(len(centres)) == offers[hospital].argmax()
        yield shortage(f"{problem.name(hospital)} has one centre, and uses", demand[hospital], best)
