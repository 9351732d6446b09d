"""What the network study says when it has no plan, or cannot prove one."""

from collections.abc import Iterator, Sequence

from engine.case.case import Case
from engine.case.problems import Problem, error, warning
from engine.case.settings import used_by
from engine.case.words import listed
from engine.models.budget import Budget
from engine.models.evaluation import Evaluation
from engine.models.network.evaluate import evaluate
from engine.models.network.obstacles import obstacles
from engine.models.network.problem import NetworkProblem
from engine.models.tours import Plan
from engine.studies.method import Method
from engine.studies.remedies import Remedy, Trials, remedies


def network_remedies(problem: NetworkProblem, search: Method, budget: Budget) -> list[Remedy[Plan]]:
    def changed(case: Case) -> NetworkProblem:
        # No limit or lock bears on travel, which is slow to work out again.
        return NetworkProblem(case, case.settings_for("network"), problem.travel)

    def attempt(case: Case, part: Budget, starts: Sequence[Plan]) -> Plan | None:
        loose = changed(case)
        return None if obstacles(loose) else search(loose, part, starts).plan

    settings = dict(used_by("network", problem.settings))
    if problem.centre is None:
        del settings["allow_direct"], settings["centre_is_bank"]
    trials = Trials(attempt, lambda case, plan: not evaluate(changed(case), plan).broken)
    return remedies(problem.case, settings, trials, budget)


def nearest_miss(miss: Evaluation) -> Problem:
    """For when no remedy was found. The rules that one failed plan breaks are a hint, not a cause."""
    limits = listed(dict.fromkeys(rule.column for rule in miss.broken if rule.column))
    fix = f"Loosen several limits together, starting with {limits}" if limits else "Loosen several limits together"
    return error(
        f"No change to a single limit or lock was found that gives a plan. {fix}, or allow more time. "
        f"In the nearest miss: {miss.broken[0].message}"
    )


def size_warnings(problem: NetworkProblem, method: str) -> Iterator[Problem]:
    """For a method that gives a bound."""
    from engine.formulations.network.exact import MOST_SITES_FOR_A_BOUND, MOST_SITES_FOR_A_PROOF

    size = f"This case has {len(problem):,} sites"
    if len(problem) > MOST_SITES_FOR_A_BOUND:
        yield warning(
            f"{size}, and the {method} method gives a bound for at most {MOST_SITES_FOR_A_BOUND:,}. "
            "The plan is the search's, with no bound. The search method makes better use of the time."
        )
    elif len(problem) > MOST_SITES_FOR_A_PROOF:
        yield warning(
            f"{size}, and the {method} method solves its full model for at most {MOST_SITES_FOR_A_PROOF}. "
            "The plan is the search's, and the bound comes from a simpler model, so more time may not close the gap."
        )
