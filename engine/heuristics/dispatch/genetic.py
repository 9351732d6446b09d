"""Kurt's (2018) hybrid genetic algorithm, section 4.4. A chromosome is the routes and the hospitals that collect."""

import numpy as np

from engine.heuristics.dispatch.filler import Choice
from engine.heuristics.dispatch.local import LocalSearch

POPULATION = 30
MUTATION_ODDS = 0.6
LOCAL_ROUNDS = 3
MOST_CHILDREN_WITHOUT_GAIN = 1500


def evolve(local: LocalSearch) -> Choice:
    """Breed populations until the budget ends, and return the best choice seen.

    When a population stops improving, the next one starts from a fresh local search.
    """
    while not local.spent:
        leader = local.improved(_random_choice(local), swaps_lead_to_insertion=True)
        for _ in range(LOCAL_ROUNDS):
            leader = max(leader, local.improved(local.perturbed(leader), swaps_lead_to_insertion=True), key=local.rank)
        fresh = [_random_choice(local) for _ in range(POPULATION // 2)]
        variants = [local.drivable(_interchanged(local, leader)) for _ in range(POPULATION // 2 - 2)]
        _breed(local, [leader, local.best, *fresh, *variants])
    return local.best


def _breed(local: LocalSearch, members: list[Choice]) -> None:
    ranks = {member: local.rank(member) for member in members}
    idle = 0
    while idle < MOST_CHILDREN_WITHOUT_GAIN and not local.spent:
        ranked = sorted(ranks, key=ranks.__getitem__, reverse=True)
        odds = np.arange(len(ranked), 0, -1)
        mother, father = (ranked[number] for number in local.random.choice(len(ranked), 2, p=odds / odds.sum()))
        child = _crossed(local, mother, father)
        if local.random.random() < MUTATION_ODDS:
            child = (_inserted, _interchanged, _inverted)[local.random.integers(3)](local, child)
        child = local.drivable(child)
        ranks[child] = local.rank(child)
        idle = 0 if ranks[child] > ranks[ranked[0]] else idle + 1
        if len(ranks) > POPULATION:
            del ranks[min(ranks, key=ranks.__getitem__)]


def _random_choice(local: LocalSearch) -> Choice:
    """Take the sites in random order, and give each to the van that gains most by it, if any does."""
    choice = Choice(((),) * len(local.shift.vans), frozenset(local.may_collect))
    for site in local.random.permutation(local.sites).tolist():
        choice = (
            local.best_of(choice, [local.with_stop(choice, van, site) for van in range(len(choice.routes))]) or choice
        )
    return choice


def _crossed(local: LocalSearch, mother: Choice, father: Choice) -> Choice:
    """Make a two-point crossover, with the mother's stops between the cuts and the father's other stops outside."""
    first, last = sorted(local.random.integers(max(map(len, mother.routes)) + 1, size=2))
    kept = {site for stops in mother.routes for site in stops[first:last]} - set(local.shift.irradiators)
    routes = tuple(
        (*(s for s in his[:first] if s not in kept), *hers[first:last], *(s for s in his[last:] if s not in kept))
        for hers, his in zip(mother.routes, father.routes, strict=True)
    )
    return Choice(routes, (father.collectors - kept) | (mother.collectors & kept))


def _inserted(local: LocalSearch, choice: Choice) -> Choice:
    van, sites = int(local.random.integers(len(choice.routes))), local.random.permutation(local.sites)[:5].tolist()
    return local.best_of(choice, [local.with_stop(choice, van, site) for site in sites]) or choice


def _interchanged(local: LocalSearch, choice: Choice) -> Choice:
    """Exchange two random stops, or replace a random stop with a random site."""
    if not (positions := local.positions(choice)):
        return choice
    one, other = (positions[number] for number in local.random.integers(len(positions), size=2))
    if local.random.random() < 0.5:
        return local.swapped(choice, one, other)
    return local.with_stop(local.without_stop(choice, *one), one[0], int(local.random.choice(local.sites)))


def _inverted(local: LocalSearch, choice: Choice) -> Choice:
    van = int(local.random.integers(len(choice.routes)))
    stops = choice.routes[van]
    first, last = sorted(local.random.integers(len(stops) + 1, size=2))
    return choice.with_route(van, (*stops[:first], *stops[first:last][::-1], *stops[last:]))
