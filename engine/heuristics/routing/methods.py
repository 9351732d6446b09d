"""The location-routing heuristics as methods of a study."""

from collections.abc import Sequence

from engine.heuristics.routing import search as own_search
from engine.heuristics.routing.translation import instance_of
from engine.models.budget import Budget
from engine.models.depots.problem import DepotsProblem
from engine.models.network.problem import NetworkProblem
from engine.models.outcome import Outcome
from engine.models.tours import Plan


def search(problem: NetworkProblem | DepotsProblem, budget: Budget, starts: Sequence[Plan]) -> Outcome[Plan]:
    """Solve by ruin and recreate under annealing."""
    return Outcome(own_search.search(instance_of(problem), budget, starts).plan)


def annealing(problem: NetworkProblem | DepotsProblem, budget: Budget, starts: Sequence[Plan]) -> Outcome[Plan]:
    """Solve by Özkök's (2013) simulated annealing."""
    from engine.heuristics.routing.annealing import anneal
    from engine.heuristics.routing.multistart import with_restarts

    return Outcome(with_restarts(anneal, instance_of(problem), budget, starts).plan)


def tabu(problem: NetworkProblem | DepotsProblem, budget: Budget, starts: Sequence[Plan]) -> Outcome[Plan]:
    """Solve by Orman's (2005) tabu search."""
    from engine.heuristics.routing.multistart import with_restarts
    from engine.heuristics.routing.tabu import tabu_search

    return Outcome(with_restarts(tabu_search, instance_of(problem), budget, starts).plan)
