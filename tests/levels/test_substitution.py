from itertools import product

import pytest

from engine import Case, CaseError
from engine.case.blood import GROUPS
from engine.case.product_demand import product_demand
from engine.case.substitution import Substitution
from engine.case.tables import Compatibility, Demand, Product, Site

SITES = (Site(id="h", demand=100, demand_sd=20),)


def rules(products=(), table=(), **settings):
    case = Case(sites=SITES, products=products, other_tables={"compatibility": table})
    return Substitution(case.with_settings(**{"substitution": "compatible"} | settings), "dispatch")


def choices(substitution, name, patient):
    ranks = {donor: substitution.rank(f"{name} {patient}", f"{name} {donor}") for donor in GROUPS}
    return {donor: rank for donor, rank in ranks.items() if rank is not None}


def test_ranks_take_rh_positive_first_within_each_abo_group():
    assert choices(rules(), "RBC", "A+") == {"A+": 0, "A-": 1, "O+": 2, "O-": 3}
    assert choices(rules(), "Platelets", "O-") == {"O-": 0, "A-": 1, "B-": 2}
    assert choices(rules(), "FFP", "B-") == {"B+": 0, "B-": 0, "AB+": 1, "AB-": 1}
    assert choices(rules(), "Whole blood", "A+") == {"A+": 0, "A-": 1}


def test_compatibility_follows_from_the_antigens():
    def antigens(group):
        return set(group.rstrip("+-").replace("O", "")) | ({"D"} if group.endswith("+") else set())

    for patient, donor in product(GROUPS, GROUPS):
        assert (donor in choices(rules(), "RBC", patient)) == (antigens(donor) <= antigens(patient))
        assert (donor in choices(rules(), "Plasma", patient)) == (antigens(patient) - {"D"} <= antigens(donor))


def test_nothing_stands_in_by_default_or_across_products():
    assert choices(rules(substitution="none"), "RBC", "AB+") == {"AB+": 0}
    assert rules().rank("Washed RBC A+", "RBC O-") is rules().rank("RBC A+", "Plasma A+") is None


def test_universal_units_and_exact_orders():
    rank = rules().rank_for_order
    assert [rank("RBC A+", "RBC O-", urgent=urgent, exact_group=False) for urgent in (False, True)] == [None, 3]
    assert [rank("FFP A+", "FFP AB+", urgent=urgent, exact_group=False) for urgent in (False, True)] == [None, 1]
    assert rank("RBC A+", "RBC A-", urgent=True, exact_group=True) is None


def test_universal_units_are_kept_back_whatever_their_rank_in_a_services_own_table():
    table = (Compatibility(component="red_cells", patient="A+", donor="O-", rank=0),)
    assert rules(table=table).rank_for_order("RBC A+", "RBC O-", urgent=False, exact_group=False) is None


def test_an_unknown_product_is_never_substituted_and_is_named():
    assert rules().rank("X1 A+", "X1 O-") is None
    assert '"X1 A+"' in rules().check(["X1 A+", "RBC A+"])[0].message
    assert rules((Product(id="X1", component="red_cells"),)).rank("X1 A+", "X1 O-") == 3


def test_a_services_own_table_replaces_one_component_and_keeps_rh_safe():
    table = (Compatibility(component="platelets", patient="A", donor="O", rank=1),)
    assert choices(rules(table=table), "Platelets", "A-") == {"A-": 0, "O-": 1}
    assert len(choices(rules(table=table), "RBC", "A+")) == 4
    with pytest.raises(CaseError, match="compatibility, row 2, column donor"):
        rules(table=(Compatibility(component="plasma", patient="A", donor="Z", rank=1, row=2),))


@pytest.mark.parametrize("shares", ["US", "38 7 34 6 9 2 3 1", ".38,.07,.34,.06,.09,.02,.03,.01"])
def test_a_group_takes_its_share_of_the_mean_and_of_the_variance(shares):
    demand = (Demand(site="h", product="RBC", demand=60), Demand(site="h", product="FFP AB", demand=40))
    own = product_demand(Case(sites=SITES, demand=demand).with_settings(group_shares=shares))["h"]
    assert (own["RBC O-"].mean, own["RBC O-"].variance) == pytest.approx((60 * 0.07, 400 * 0.6 * 0.07))
    assert (len(own), own["FFP AB"].mean) == (9, 40)


def test_demand_by_product_follows_each_change_of_a_case_that_has_been_read():
    case = Case(sites=(Site(id="h", demand=100),), settings={"demand_cv": 0.1}).with_estimates()
    product_demand(case)["h"].clear()
    changed = (
        case.with_settings(holding_cost=2),
        case.with_settings(demand_cv=0.5),
        case.with_site("h", demand=400),
        case.with_settings(group_shares="us"),
    )
    found = [product_demand(each)["h"] for each in changed]
    assert [sum(part.variance for part in own.values()) for own in found] == pytest.approx([100, 2500, 1600, 100])
    assert list(map(len, found)) == [1, 1, 1, 8]


@pytest.mark.parametrize("shares", ["mars", "50 50", "10 10 10 10 10 10 10 10"])
def test_bad_shares_are_refused(shares):
    with pytest.raises(CaseError, match="eight shares"):
        product_demand(Case(sites=SITES).with_settings(group_shares=shares))
