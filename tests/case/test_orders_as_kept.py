import datetime

import pytest

from engine.case.diagnostics import CaseError
from engine.case.draft import Draft
from engine.case.saving import case_workbook
from engine.case.tables import Order, Stock, Vehicle
from engine.models.coverage.problem import coverage_problem
from engine.models.dispatch.problem import dispatch_problem
from engine.models.week.problem import week_problem

SITES = "id,name,role,x,y|C,Main,centre,0,0|H,North,hospital,1,0"
SHIFT = {"orders": "site,product,units|H,RBC,1", "stock": "product,units|RBC,9", "vehicles": "id,capacity|V,9"}
PRODUCTS = "id,shelf_life_days,shortage_cost|RBC,42,100"


def draft(*meanings, **tables):
    """Build a draft from rows parted by bars. Each meaning is written table.meaning=header."""
    files = [(f"{name}.csv", text.replace("|", "\n").encode()) for name, text in {"sites": SITES, **tables}.items()]
    made = Draft().with_files(files)
    for meaning in meanings:
        (table, what), header = meaning.split("=", 1)[0].split("."), meaning.split("=", 1)[1]
        made = made.with_meaning(table, header, what)
    return made


def case_of(*meanings, **tables):
    found = draft(*meanings, **tables).check()
    assert found.case, found.problems
    return found.case


def errors(made):
    return [problem for problem in made.check().problems if problem.level == "error"]


def orders_with(cells, header="c"):
    return f"site,product,units,{header}|" + "|".join(f"H,RBC,{n},{cell}" for n, cell in enumerate(cells.split(";"), 1))


def column(case, record, name):
    return [getattr(row, name) for row in case.records(record)]


def test_a_group_from_two_columns_meets_the_same_group_in_a_name():
    tables = {
        "orders": "site,product,a,r,units|H,RBC,0,neg,2",
        "stock": "product,units|O Rh(-) RBC,3|RBC A+,4|rbc O-,1",
    }
    shift = dispatch_problem(case_of("orders.abo=a", "orders.rh=r", **SHIFT | tables))
    assert (shift.orders[0].product, shift.stock) == ("RBC O-", {"RBC O-": 4, "RBC A+": 4})


@pytest.mark.parametrize("row", ["RBC,Q+", "RBC A+,O-", "RBC,A(III)+"])
def test_a_group_that_is_unknown_or_contradicted_is_an_error(row):
    (problem,) = errors(draft("stock.group=g", stock=f"product,g,units|RBC,B+,1|{row},1"))
    assert (problem.row, problem.column) == (3, "g")


def test_a_product_code_keeps_its_name_and_a_product_takes_its_group():
    case = case_of(products="id,component,group|E1,Red cells,A pos|RBC,,O neg|PLT,Trombosit,")
    assert [(p.id, p.component, p.group) for p in case.products] == [
        ("E1", "red_cells", "A+"), ("RBC O-", None, "O-"), ("PLT", "platelets", None),
    ]  # fmt: skip


def test_a_products_row_holds_for_its_groups_in_the_week():
    problem = week_problem(case_of(
        products=f"{PRODUCTS}|RBC O-,,300", supply="day,product,age,units|1,RBC A+,1,5",
        orders="day,site,product,units|1,H,rbc a pos,1|1,H,RBC O neg,1",
    ))  # fmt: skip
    assert {need.product: problem.shortage_cost(need) for need in problem.needs} == {"RBC A+": 100, "RBC O-": 300}
    assert problem.shelf_life("RBC O-") == 42


def test_groups_share_their_products_compartment():
    demand = "site,product,demand|H,RBC A+,30|H,RBC O-,10|H,PLT,5"
    products = coverage_problem(case_of(products="id,compartment|RBC,50|PLT,8", demand=demand)).products
    assert (products.names, products.weekly[1].tolist()) == (("RBC", "PLT"), [40, 5])


def test_words_give_urgency_and_irradiation():
    case = case_of("orders.urgent=c", orders=orders_with("STAT;Rutin;çok acil;non-urgent;;irradiated;Notfall"))
    assert [bool(flag) for flag in column(case, Order, "urgent")] == [True, False, True, False, False, False, True]
    assert [order.units for order in case.records(Order) if order.irradiated] == [6]
    case = case_of(
        "orders.irradiated=c", orders=orders_with("Işınlanmış;standard;not irradiated;irradiées;unbestrahlt")
    )
    assert column(case, Order, "irradiated") == [True, False, False, True, False]


@pytest.mark.parametrize(("meaning", "known", "kept"), [("urgent", "STAT", [1, 2]), ("status", "open", [1])])
def test_an_unknown_word_is_a_question_whose_answer_is_used(meaning, known, kept):
    made = draft(f"orders.{meaning}=c", orders=orders_with(f"{known};amber"))
    (question,) = errors(made)
    assert '"amber"' in question.message
    assert column(made.with_fix(question, question.fixes[1]).check().case, Order, "units") == kept


@pytest.mark.parametrize(
    ("header", "cells"),
    [("c", "Open;Cancelada;;livrée"), ("Cancelled?", "no;yes;;x"), ("active", "yes;no;1;0")],
)
def test_only_open_orders_count(header, cells):
    assert column(case_of(f"orders.status={header}", orders=orders_with(cells, header)), Order, "units") == [1, 3]


def test_the_first_rank_is_worth_most():
    assert column(case_of("orders.rank=c", orders=orders_with("2;1;3")), Order, "priority") == [2, 3, 1]
    assert column(case_of(orders=orders_with("low;High", "priority")), Order, "priority") == [1, 3]
    assert column(case_of(orders=orders_with("2;1;3", "priority")), Order, "priority") == [2, 1, 3]


@pytest.mark.parametrize(
    ("start", "cells", "minutes"),
    [
        ("14:00", "14:30;3 pm;16h15;45;", [30, 60, 135, 45, None]),
        ("22:00", "23:30;01:00", [90, 180]),
        ("09:00", "09.30;14.15", [30, 315]),
        ("14:00", "2025-03-31 15:00;2025-04-01 09:00", [60, 1140]),
    ],
)
def test_a_clock_deadline_counts_from_the_start_of_the_shift(start, cells, minutes):
    case = case_of(orders=orders_with(cells, "deadline"), settings=f"setting,value|shift_start,{start}")
    assert column(case, Order, "deadline_minutes") == minutes


def test_a_deadline_before_the_shift_is_an_error():
    (problem,) = errors(
        draft(orders=orders_with("15:00;13:00", "deadline"), settings="setting,value|shift_start,14:00")
    )
    assert problem.row == 3


def test_a_fleet_is_read_with_its_counts_hours_and_availability():
    vans = "id,capacity,n,h,out of service|S,5,2,07:00-09:30,no|L,9,1,4,|X,9,1,4,yes|Y,9,0,4,no|Z,9,1,9-5,no"
    meanings = ("vehicles.count=n", "vehicles.shift_hours=h", "vehicles.available=out of service")
    case = case_of(*meanings, vehicles=vans, settings="setting,value|shift_start,08:00")
    assert [(van.id, van.available_from, van.return_by) for van in case.records(Vehicle)] == [
        ("S 1", 0, 90), ("S 2", 0, 90), ("L", None, 240), ("Z", 60, 540),
    ]  # fmt: skip


def test_only_usable_stock_at_the_centre_is_sent_and_the_saved_case_keeps_the_rest():
    stock = (
        "product,units,p,expires,s|RBC,1,Main,2025-03-31,available|RBC,2,,2025-04-09,|RBC,4,North,2025-04-09,"
        "|RBC,8,C,2025-03-30,|RBC,16,C,2025-04-09,quarantine"
    )
    case = case_of("stock.location=p", "stock.status=s", **SHIFT | {"stock": stock})
    with pytest.raises(CaseError, match="shift_date"):
        dispatch_problem(case)
    again = (
        Draft().with_files([("saved.xlsx", case_workbook(case.with_settings(shift_date="2025-03-31")))]).check().case
    )
    assert dispatch_problem(again).stock == {"RBC": 3}
    assert column(again, Stock, "expires")[0] == datetime.date(2025, 3, 31)


def test_stock_counted_on_several_dates_is_not_added_up():
    made = draft(stock="stock date,product,units|2025-03-30,RBC,5|2025-03-31,RBC,7")
    (question,) = errors(made)
    assert column(made.with_fix(question, question.fixes[0]).check().case, Stock, "units") == [7]


def test_supply_expires_on_its_date():
    tables = {"products": PRODUCTS, "orders": "day,site,product,units|2025-03-03,H,RBC,1"}
    problem = week_problem(case_of(**tables, supply="day,product,expiry date,units|2025-03-04,RBC,2025-03-06,5"))
    assert [(day, batch.expiry) for day, batch in problem.arrivals] == [(2, 4)]
    with pytest.raises(CaseError, match="before its day"):
        week_problem(case_of(**tables, supply="day,product,expires,units|2025-03-04,RBC,2025-03-03,5"))


def test_a_code_or_a_time_beside_a_word_does_not_hide_it():
    case = case_of("orders.urgent=c", orders=orders_with("1 - Emergency;STAT (1 hour);3. Routine"))
    assert column(case, Order, "urgent") == [True, True, False]


@pytest.mark.parametrize(
    ("header", "cells", "minutes"),
    [
        ("due", "1030;930", [150, 90]),
        ("due", "0.4375;9.15", [150, 75]),
        ("due", "510;630", [510, 630]),
        ("within", "1:30;2:00", [90, 120]),
    ],
)
def test_bare_numbers_are_times_only_where_minutes_make_no_sense(header, cells, minutes):
    tables = {"orders": orders_with(cells, header), "settings": "setting,value|shift_start,08:00"}
    assert column(case_of(f"orders.deadline_minutes={header}", **tables), Order, "deadline_minutes") == minutes


def test_fridges_are_no_sites_and_reserved_units_are_not_stock():
    case = case_of(stock="product,units,location,reserved|RBC,1,Fridge 1,no|RBC,2,Fridge 2,no|RBC,4,Fridge 2,yes")
    assert [(row.units, row.site) for row in case.records(Stock)] == [(1, None), (2, None)]
    assert errors(draft(stock="product,units,location|RBC,1,Fridge 1|RBC,2,Quarantine fridge"))
