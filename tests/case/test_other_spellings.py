"""The same kinds of file, under other headers and in other layouts, with answers worked out by hand."""

import datetime
import io

import openpyxl
import pytest

from engine.case.draft import Draft
from engine.case.tables import Order, Stock, Supply, Vehicle

START = "setting,value\nshift_start,14:00\n"


def records(draft, kind):
    checked = draft.check()
    assert checked.case, [str(problem) for problem in checked.problems]
    return checked.case.records(kind)


def messages(draft):
    return " ".join(problem.message for problem in draft.check().problems)


@pytest.mark.parametrize(
    "text",
    [
        "site,demand\n,per year\nNA,3650",
        "site,demand\nNA,3650 per year",
        "site,RBC per year,Plasma (units a day)\nNA,1825,5",
        "site,Mon,Tue,Wed,Thu,Fri,Sat,Sun\nNA,20,10,10,10,20,,0",
        "site,2022,2023,2024\nNA,3600,,3700",
        "site,Q1 2025,Q2 2025\nNA,900,925",
        "site,year,units\nNA,2023,3600\nNA,2024,3700",
        "site,year,quarter,units\nNA,2024,4,900\nNA,2025,1,925",
        "site,product,demand\nNA,RBC,70\nNA,Total de la semana,70",
    ],
)
def test_demand_comes_to_seventy_a_week(draft, text):
    assert draft(demand=text).check().case.site("NA").demand == pytest.approx(70)


def test_weekly_means_by_year_are_not_taken_for_yearly_totals(draft):
    means = draft(demand="Average weekly units\nsite,2023,2024\nNA,60,80")
    assert means.check().case is None
    assert means.with_meaning("demand", "period of the figures", "week").check().case.site("NA").demand == 70


def test_a_list_of_sites_may_give_each_component_a_year(draft):
    sites = draft(sites="id,lat,lon,RBC per year,Platelets per year\nA,41,29,3285,365")
    assert sites.check().case.site("A").demand == pytest.approx(70)


def test_a_sheet_with_an_initial_for_a_name_states_no_unit(draft):
    book, stream = openpyxl.Workbook(), io.BytesIO()
    book.active.title = "d"
    for row in (("site", "demand"), ("NA", 70)):
        book.active.append(row)
    book.save(stream)
    files = [("sites.csv", b"id,lat,lon\nNA,41,29"), ("demand.xlsx", stream.getvalue())]
    assert Draft.from_files(files).check().case.site("NA").demand == 70


@pytest.mark.parametrize("unit", [" mL", ""])
def test_millilitres_in_cells_or_with_no_label_are_asked_about(draft, unit):
    orders = draft(orders="site,product,quantity\n" + "".join(f"NA,RBC,{280 * n}{unit}\n" for n in (1, 2, 5)))
    [question] = [problem for problem in orders.check().problems if "mL" in problem.message]
    answered = orders.with_fix(question, next(fix for fix in question.fixes if fix.value == "280 mL"))
    assert [order.units for order in records(answered, Order)] == [1, 2, 5]


def test_codes_for_issues_and_returns_are_not_added_up(draft):
    rows = "".join(f"2025-03-0{day},NA,ISS,10\n2025-03-0{day},NA,RTN,1\n" for day in range(1, 8))
    log = "date,site,code,units\n" + rows
    assert draft(history=log).check().case.site("NA").demand == 70
    assert draft(history=log.replace("ISS", "XA").replace("RTN", "XB")).check().case is None


@pytest.mark.parametrize(
    ("header", "early", "late"),
    [("heure limite", "14h30", "17h"), ("Lieferung bis", "14:30 Uhr", "17 Uhr"), ("Teslim saati", "14.30", "17.00"),
     ("deliver by", "1430", "1700"), ("entregar até", "14:30:00", "17:00:00")],
)  # fmt: skip
def test_deadlines_on_other_clocks(draft, header, early, late):
    orders = draft(settings=START, orders=f"site,product,units,{header}\nNA,RBC,1,{early}\nNA,RBC,2,{late}")
    assert [order.deadline_minutes for order in records(orders, Order)] == [30, 180]


def test_a_french_fleet_and_its_hours(draft):
    fleet = draft(
        settings=START, vehicles="véhicule,capacité,nombre,début de service,fin de service\nV,15,3,14h00,15h00"
    )
    assert [(van.available_from, van.return_by) for van in records(fleet, Vehicle)] == [(0, 60)] * 3


def test_a_plain_note_is_applied_and_a_longer_one_is_warned_of(draft):
    notes = ("Cancelled by ward", "STAT", "ring if cancelled", "not urgent")
    orders = draft(orders="site,product,units,notes\n" + "".join(f"NA,RBC,{n},{x}\n" for n, x in enumerate(notes, 1)))
    assert [(order.units, bool(order.urgent)) for order in records(orders, Order)] == [(2, 1), (3, 0), (4, 0)]
    assert "may mean cancelled in row 4" in messages(orders)
    assert len(records(orders.with_meaning("orders", "notes", "ignore"), Order)) == 4


def test_rh_as_p_and_n_after_the_abo_group(draft):
    orders = draft(orders="site,product,ABO,D,units\nNA,RBC,O,N,6\nNA,RBC,O,P,5")
    assert [order.product for order in records(orders, Order)] == ["RBC O-", "RBC O+"]


@pytest.mark.parametrize(
    ("stocked", "read"),
    [("Red cells O-", "Red cells O-"), ("Red cells O+", "RBC O-"), ("Frozen red cells O-", "RBC O-"),
     ("Washed red cells O-", "RBC O-")],
)  # fmt: skip
def test_only_another_name_of_the_same_product_is_matched(draft, stocked, read):
    case = draft(orders="site,product,units\nNA,RBC O neg,6", stock=f"product,units\n{stocked},9")
    assert records(case, Order)[0].product == read


def test_columns_of_orders_may_be_headed_by_the_stocks_own_codes(draft):
    case = draft(orders="hospital,CH,PFC,CP\nNA,5,2,1", stock="product,units\nCH,9\nPFC,9\nCP,9")
    assert [(order.product, order.units) for order in records(case, Order)] == [("CH", 5), ("PFC", 2), ("CP", 1)]
    assert '"CH" stands among the products' in messages(draft(orders="hospital,CH,PFC\nNA,5,2"))


def test_days_to_expiry(draft):
    supply = draft(products="id,shelf_life_days\nRBC,42", supply="day,product,days to expiry,units\n2025-03-03,RBC,2,6")
    assert records(supply, Supply)[0].expires == datetime.date(2025, 3, 5)
    stock = draft(stock="product,units,days left\nRBC,4,0\nRBC,9,-1")
    assert [row.units for row in records(stock, Stock)] == [4]


def test_a_shelf_number_is_no_quantity(draft):
    stock = draft(stock="Barkod No,Ürün,Raf\nT1001,RBC,1\nT1002,RBC,2\nT1003,RBC,2")
    assert sum(row.units for row in records(stock, Stock)) == 3


def test_an_ordinary_capacity_and_a_small_grid_do_not_stop_the_run(draft):
    sites = draft(sites="id,x,y,demand,capacity\nC,0,0,,\nA,1.234,2.345,70,100\nB,2.125,0.375,35,60").check().case
    assert (sites.site("A").x, sites.site("A").capacity) == (1.234, 100)


@pytest.mark.parametrize("header", ["Stok", "Bestand", "existencias", "in stock", "available"])
def test_the_stocks_own_words_for_its_units(draft, header):
    assert records(draft(stock=f"product,{header}\nRBC,4"), Stock)[0].units == 4


@pytest.mark.parametrize(
    ("header", "kept", "dropped"), [("status", "Live", "Cancelled - duplicate"), ("active", "Y", "N")]
)
def test_more_ways_to_cancel(draft, header, kept, dropped):
    orders = draft(orders=f"site,product,units,{header}\nNA,RBC,6,{kept}\nNA,RBC,20,{dropped}")
    assert [order.units for order in records(orders, Order)] == [6]


@pytest.mark.parametrize(
    ("header", "first", "second", "vans"),
    [("kullanımda", "E", "H", 1), ("available today", "yes", "no", 1), ("nº de furgonetas", 3, 2, 5),
     ("fleet count", 3, 2, 5)],
)  # fmt: skip
def test_more_ways_to_count_vans(draft, header, first, second, vans):
    assert len(records(draft(vehicles=f"id,capacity,{header}\nA,9,{first}\nB,9,{second}"), Vehicle)) == vans


@pytest.mark.parametrize("header", ["Rangfolge", "rank (1 = first)", "priority (lower is more urgent)"])
def test_more_ways_to_rank(draft, header):
    first, second = records(draft(orders=f"site,product,units,{header}\nNA,RBC,6,1\nNA,RBC,5,2"), Order)
    assert first.priority > second.priority


def test_irradiation_in_a_products_name(draft):
    case = draft(orders="site,product,units\nNA,RBC (irradiated),6\nNA,RBC,2", stock="product,units\nRBC,9")
    assert [(order.product, bool(order.irradiated)) for order in records(case, Order)] == [("RBC", 1), ("RBC", 0)]


def test_a_word_in_the_first_row_of_stock_is_no_unit(draft):
    assert '"six" is not a number' in messages(draft(stock="product,units\nRBC,six\nFFP,2"))
