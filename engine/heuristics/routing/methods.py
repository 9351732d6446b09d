"""The location-routing heuristics as methods of a study."""

from collections.abc import Sequence

from engine.heuristics.routing import search as race
from engine.heuristics.routing.instance import network_instance
from engine.models.budget import Budget
from engine.models.network.problem import NetworkProblem
from engine.models.outcome import Outcome
from engine.models.tours import Plan


def search(problem: NetworkProblem, budget: Budget, starts: Sequence[Plan]) -> Outcome[Plan]:
    return Outcome(race.search(network_instance(problem), budget, starts).plan)


def annealing(problem: NetworkProblem, budget: Budget, starts: Sequence[Plan]) -> Outcome[Plan]:
    from engine.heuristics.routing.annealing import anneal
    from engine.heuristics.routing.bench import with_restarts

    return Outcome(with_restarts(anneal, network_instance(problem), budget, starts).plan)


def tabu(problem: NetworkProblem, budget: Budget, starts: Sequence[Plan]) -> Outcome[Plan]:
    from engine.heuristics.routing.bench import with_restarts
    from engine.heuristics.routing.tabu import tabu_search

    return Outcome(with_restarts(tabu_search, network_instance(problem), budget, starts).plan)
