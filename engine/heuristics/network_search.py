"""`search` for the network study."""

from collections.abc import Sequence

from engine.heuristics.routing.instance import network_instance
from engine.heuristics.routing.search import search
from engine.models.budget import Budget
from engine.models.network.problem import NetworkProblem
from engine.models.outcome import Outcome
from engine.models.tours import Plan


def solve(problem: NetworkProblem, budget: Budget, starts: Sequence[Plan]) -> Outcome[Plan]:
    return Outcome(search(network_instance(problem), budget, starts).plan)
