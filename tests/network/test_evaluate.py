from dataclasses import replace

import numpy as np
import pytest

from engine.models.network.evaluate import evaluate
from engine.models.network.problem import network_problem
from engine.models.tours import Plan, Tour
from tests.network.line import line

C, A, B, D = range(4)
# A is a bank whose van serves B; D stays direct.
PLAN = Plan(banks=(A, D), vans=(Tour(A, (B,)),), trucks=(Tour(C, (A, D)),))


def broken(case, plan=PLAN):
    return [problem.message for problem in evaluate(network_problem(case), plan).broken]


def test_costs_match_a_hand_calculation():
    evaluation = evaluate(network_problem(line()), PLAN)
    assert evaluation.costs == pytest.approx(
        {
            "fixed": 100,
            "handling": 0.5 * 160,
            "safety_stock": 2 * 2 * 2 * (50 + 5),
            "cycle_stock": 160,
            "vehicles": 70,
            "weekly_routing": 3 * 40,
            "daily_routing": 5 * 4,
        }
    )
    assert evaluation.objective == pytest.approx(990)
    assert not evaluation.broken
    van = evaluation.lists["routes"][0]
    assert (van["stops"], van["km"], van["minutes"], van["load"]) == (["B"], 4, 14, 10)
    assert evaluation.figures["longest_emergency_minutes"] == 2


def test_a_lone_hospital_pays_only_when_locked_or_when_direct_is_off():
    def fixed(case):
        return evaluate(network_problem(case), PLAN).costs["fixed"]

    assert fixed(line().with_site("D", bank=True)) == 200
    assert fixed(line(allow_direct=False)) == 200
    assert fixed(line().with_site("A", fixed_cost=7)) == 7


@pytest.mark.parametrize(
    ("setting", "enough", "too_little"),
    [
        ("capacity", 150, 149.99),
        ("truck_capacity", 160, 159.99),
        ("van_capacity", 10, 9.999),
        ("max_route_minutes", 14, 13.99),
        ("max_reach_minutes", 2, 1.99),
        ("max_reach_km", 2, 1.99),
        ("vans_per_bank", 1, 0),
        ("max_trucks", 1, 0),
        ("max_banks", 1, 0),
        ("min_banks", 1, 2),
    ],
)
def test_each_limit_binds_exactly(setting, enough, too_little):
    assert broken(line(**{setting: enough})) == []
    (message,) = broken(line(**{setting: too_little}))
    assert setting in message


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"vans": ()}, "Hospital B is not served"),
        ({"vans": (Tour(A, (B, B)),)}, "visited 2 times"),
        ({"vans": (Tour(A, (B, D)),)}, "also on a van tour"),
        ({"vans": (Tour(A, (B, C)),)}, "not a hospital"),
        ({"banks": (D,)}, "not listed as a bank"),
        ({"trucks": (Tour(C, (A,)),)}, "needs one truck visit"),
        ({"trucks": (Tour(C, (A, B, D)),)}, "not a local bank"),
        ({"trucks": (Tour(B, (A, D)),)}, "not at the centre"),
    ],
)
def test_a_malformed_plan_is_told_why(change, words):
    assert any(words in message for message in broken(line(), replace(PLAN, **change)))


def test_locks_are_checked():
    assert "barred" in broken(line().with_site("A", bank=False))[0]
    assert broken(line().with_site("D", bank=False)) == []
    assert "locked as a bank" in broken(line().with_site("B", bank=True))[0]
    assert "must be served by Hospital D" in broken(line().with_site("B", served_by="D"))[0]


def test_a_missing_road_is_named_and_leaves_the_costs_finite():
    km = np.abs(np.subtract.outer(*[np.array([0.0, 10, 12, 20])] * 2))
    km[B, A] = np.inf
    evaluation = evaluate(network_problem(replace(line(), distances=km)), PLAN)
    assert "from Hospital B to Hospital A" in evaluation.broken[0].message
    assert evaluation.objective == pytest.approx(980)
