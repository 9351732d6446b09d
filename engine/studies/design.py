"""What `network` and `depots` share: run a method, keep the best legal plan, or say why there is none."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Generic, TypeVar

from engine.case.case import Case
from engine.case.diagnostics import Diagnostic, error
from engine.case.settings import used_by
from engine.case.words import listed
from engine.models.budget import Budget
from engine.models.evaluation import Evaluation
from engine.models.outcome import Outcome
from engine.models.siting import Siting
from engine.models.tours import Plan, plan_from_records
from engine.studies.interface import Method
from engine.studies.remedies import SWITCHES, Remedy, Trials, remedies
from engine.studies.result import Result, Status
from engine.studies.run import Run, status_of

SitingType = TypeVar("SitingType", bound=Siting)

START_SHARE, START_SECONDS_A_SITE = 0.3, 0.08
PROBE_SHARE, PROBE_STEPS_A_SITE = 0.05, 20
DOUBTFUL_SHARE = 0.5
SEARCHING, PROVING = "Searching for the best plan", "Proving its quality"


def default_seconds(case: Case) -> float:
    """A time limit that suits the size of the case."""
    return min(120, max(2, round(len(case.sites) / 10)))


def plans_of(case: Case, evaluation: Evaluation | None) -> list[Plan]:
    """The plan of an earlier evaluation as a list of one start, or an empty list."""
    if not evaluation:
        return []
    plan = plan_from_records(case, evaluation.lists, strict=False)
    # In a changed case a centre may have lost all its stops, and the models know it as a bank only by its vans.
    return [replace(plan, banks=tuple(b for b in plan.banks if b in plan.van_bases or case.sites[b].role != "centre"))]


@dataclass(frozen=True)
class Design(Generic[SitingType]):
    """A location-routing study: its methods, its evaluation and its quick proofs that no plan exists."""

    study: str
    methods: Mapping[str, Method]
    evaluate: Callable[[SitingType, Plan], Evaluation]
    infeasibility_proofs: Callable[[SitingType], Sequence[Diagnostic]]

    def warm_up(self, problem: SitingType, method: str) -> None:
        """Compile a method's kernels by running it briefly on a tiny problem."""
        self.methods["search"](problem, Budget(iterations=1, solver="highs"))
        if method != "search" and not self.methods[method].proves:
            # Enough to reach the method's last phase.
            self.methods[method](problem, Budget(iterations=20_000, solver="highs"))

    def ruled_out(self, problem: SitingType, run: Run, empty: Result) -> Result | None:
        """Return an infeasible result if a quick proof shows that there is no plan, and otherwise None."""
        if not (reasons := self.infeasibility_proofs(problem)):
            return None
        advice = [remedy.advice(problem.case) for remedy in self._remedies(problem, run)]
        return replace(empty, status="infeasible", problems=(*reasons, *advice, *empty.problems))

    def solve(
        self, problem: SitingType, run: Run, empty: Result, starts: Sequence[Plan], fallbacks: Sequence[Plan] = ()
    ) -> Result:
        """Run the method. The proposal is never dearer than a legal plan among `starts` or `fallbacks`."""
        if self.methods[run.method].proves:
            budget = run.stage(SEARCHING, START_SHARE).at_most(START_SECONDS_A_SITE * len(problem))
            starts = [*starts, *filter(None, [self.methods["search"](problem, budget, starts).plan])]
        outcome = self._outcome(problem, run, starts, fallbacks)
        priced = [self.evaluate(problem, plan) for plan in (outcome.plan, *starts, *fallbacks) if plan]
        found = self._remedies(problem, run) if all(evaluation.broken for evaluation in priced) else []
        priced += [self.evaluate(problem, remedy.plan) for remedy in found]
        if legal := [evaluation for evaluation in priced if not evaluation.broken]:
            best = min(legal, key=lambda evaluation: evaluation.objective)
            bound = None if outcome.bound is None else min(outcome.bound, best.objective)
            return replace(empty, status=status_of(best.objective, bound), proposal=best, bound=bound)
        status: Status = "infeasible" if outcome.impossible else "no_plan"
        advice = [remedy.advice(problem.case) for remedy in found] or [_nearest_miss(priced[0])]
        return replace(empty, status=status, problems=(*advice, *empty.problems))

    def _outcome(self, problem: SitingType, run: Run, starts: Sequence[Plan], others: Sequence[Plan]) -> Outcome[Plan]:
        """Run the method. While no legal plan is known, time is kept back for saying why there is none."""
        method = self.methods[run.method]
        stage = PROVING if method.proves else SEARCHING
        budget = run.stage(stage)
        if budget.iterations or self._legal(problem, *starts, *others):
            return method(problem, budget, starts)
        # A brief search shows whether a legal plan is easy to find, and so whether to keep time for remedies.
        # Its plan is not given to the method as a start, since that would blur the comparison of methods.
        brief = replace(run.stage(stage, PROBE_SHARE, counts=False), iterations=PROBE_STEPS_A_SITE * len(problem))
        probe = self.methods["search"](problem, brief, starts)
        if self._legal(problem, probe.plan):
            outcome = method(problem, budget, starts)
            return outcome if self._legal(problem, outcome.plan) else replace(outcome, plan=probe.plan)
        first = method(problem, budget.part(DOUBTFUL_SHARE), starts)
        if not self._legal(problem, first.plan) or budget.spent:
            return first
        second = method(problem, budget, [*starts, first.plan])
        best = min(self._legal(problem, second.plan, first.plan), key=lambda p: self.evaluate(problem, p).objective)
        return Outcome(best, max((each.bound for each in (first, second) if each.bound is not None), default=None))

    def _legal(self, problem: SitingType, *plans: Plan | None) -> list[Plan]:
        return [plan for plan in plans if plan and not self.evaluate(problem, plan).broken]

    def _remedies(self, problem: SitingType, run: Run) -> list[Remedy[Plan]]:
        def changed(case: Case) -> SitingType:
            # No limit or lock bears on travel, which is slow to work out again.
            return replace(problem, case=case, settings=case.settings_for(self.study))

        def attempt(case: Case, part: Budget, starts: Sequence[Plan]) -> Plan | None:
            loose = changed(case)
            return None if self.infeasibility_proofs(loose) else self.methods["search"](loose, part, starts).plan

        settings = dict(used_by(self.study, problem.settings))
        if not problem.has_role("centre").any():
            settings = {name: value for name, value in settings.items() if name not in SWITCHES}
        trials = Trials(attempt, lambda case, plan: bool(self._legal(changed(case), plan)))
        budget = run.stage("Looking for the smallest change that gives a plan", counts=False)
        return remedies(problem.case, settings, trials, budget)


def _nearest_miss(miss: Evaluation) -> Diagnostic:
    """Advise from one failed plan when no remedy was found. The rules that it breaks are a hint, not a cause."""
    limits = listed(dict.fromkeys(rule.column for rule in miss.broken if rule.column))
    fix = f"Loosen several limits together, starting with {limits}" if limits else "Loosen several limits together"
    return error(
        f"No change to a single limit or lock was found that gives a plan. {fix}, or allow more time. "
        f"In the nearest miss: {miss.broken[0].message}"
    )
