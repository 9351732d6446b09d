"""Each unit is counted once and in the right measure. The right values are worked out by hand."""

import pytest

SITES = "id,name,role,latitude,longitude\nC,Centre,centre,52,1\nN,North,hospital,52.1,1\nT,Total Care,hospital,52.2,1\n"
WEEK = [f"2025-06-0{day}" for day in range(2, 9)]


def log(header, *rows):
    """A history of one week that has these rows on each day."""
    return "\n".join([f"date,{header}", *(f"{day},{row}" for day in WEEK for row in rows)])


def twice(text):
    return text + text[text.index("\n") :]


def weekly(checked):
    assert checked.case, checked.problems
    return [site.demand for site in checked.case.sites[1:]]


def question(checked):
    (asked,) = [problem for problem in checked.problems if problem.level == "error"]
    return asked


def answered(made, value):
    asked = question(made.check())
    return made.with_fix(asked, next(fix for fix in asked.fixes if fix.value == value)).check()


SEVENTY_AND_21 = {
    "a hospital called Total Care": "site,demand\nNorth,70\nTotal Care,21",
    "all products": "site,product,demand\nN,RBC,50\nN,FFP,20\nN,All products,70\nT,All products,21",
    "a total above its parts": "site,product,demand\nN,Toplam,70\nN,ES,50\nN,TDP,20\nT,ES,21",
    "whole blood in Spanish": "site,product,demand\nN,Plasma,35\nN,Sangre total,35\nT,Plasma,21",
    "a product's subtotal": "site,product,demand\nN,RBC,70\nT,RBC,21\nT,RBC total,21",
    "a pivot table": "site,product,demand\nNorth,RBC,50\nNorth,FFP,20\nNorth Total,,70\nT,RBC,21\nGrand Total,,91",
    "regions with no column": "site,demand\nN,70\nTotal Norte,70\nT,21\nSouth subtotal,21",
    "all groups": "site,product,blood group,demand\nN,RBC,A+,40\nN,RBC,O-,30\nN,RBC,All,70\nT,RBC,A+,21",
    "a total with no label": log("site,product,units", "N,RBC,8", "N,FFP,2", "N,,10", "T,RBC,3"),
    "plasma with no group": log("site,product,group,units", "N,RBC,A+,3", "N,RBC,O+,2", "N,FFP,,5", "T,RBC,A+,3"),
    "all wards": log("site,ward,units", "N,ICU,6", "N,Theatre,4", "N,All wards,10", "T,ICU,3"),
    "all hospitals": log("site,units", "N,10", "T,3", "All hospitals,13"),
    "a remark": log("site,units,notes", "N,5,", "N,5,total hip replacement", "T,3,"),
    "wards": "site,ward,demand\nN,ICU,30\nN,Theatre,40\nT,ICU,21",
    "Turkish movements": log("site,işlem,units", "N,Çıkış,10", "N,İade,1", "N,İmha,2", "T,Çıkış,3"),
    "German movements": log("site,Vorgang,units", "N,Ausgabe,10", "N,Rückgabe,1", "T,Ausgabe,3"),
    "two kinds of issue": log(
        "site,type,units", "N,Routine issue,8", "N,Night issue,2", "N,Wasted,1", "T,Night issue,3"
    ),
    "issues from stock": log(
        "site,transaction,units", "N,Issued from stock,10", "N,Back in stock,2", "T,Issued from stock,3"
    ),
    "a component beside its groups": log("site,product,units", "N,RBC A+,6", "N,RBC O+,4", "N,RBC,10", "T,RBC,3"),
    "values of indicators": log(
        "site,indicator,value", "N,RBC issued,8", "N,FFP issued,2", "N,Total issued,10", "T,RBC issued,3"
    ),
    "four weeks": "site,demand,per\nN,280,4 weeks\nT,84,28 days",
    "a ledger": log("site,movement,units", "N,OUT,-10", "N,IN,30", "T,OUT,-3"),
    "weekly indicators": "site,indicador,demand\nN,Transfundidas,70\nN,Descartadas,4\nT,Transfundidas,21",
    "weeks among days": log("site,periodo,units", "N,diario,10", "T,diario,3") + "\n2025-06-08,N,semanal,70",
    "two equal issues a day": log("site,units", "N,5", "N,5", "T,3"),
    "two equal rounds a day": log("site,product,units", *["N,RBC,3", "N,FFP,2", "T,RBC,1"] * 2, "T,FFP,1"),
    "numbered issues, twice": twice(
        "ref,date,site,units\n" + "\n".join(f"I{d[-1]}{s},{d},{s},{n}" for d in WEEK for s, n in (("N", 10), ("T", 3)))
    ),
    "a row a unit": log("site,product", *["N,RBC"] * 10, *["T,RBC"] * 3),
    "a day": "site,Demand (units/day)\nN,10\nT,3",
    "a year in German": "site,Jahresbedarf\nN,3650\nT,1095",
    "a year in Turkish": "site,Yıllık kullanım\nN,3650\nT,1095",
    "a year in snake case": "site,units_issued_per_year\nN,3650\nT,1095",
    "a year in the title": "Consumo anual por hospital\nsite,demand\nN,3650\nT,1095",
    "a period for each row": "site,demand,unit\nN,10,units/day\nT,1095,units per year",
    "units and a period": "site,quantity,period\nN,10,daily\nT,21,weekly",
    "a weekly header under a yearly title": "Annual report\nsite,weekly demand\nN,70\nT,21",
    "bags": log("site,quantity,uom", "N,10,bags", "T,3,bags"),
    "a month not reported": "site,month,units\nN,2025-04,300\nN,2025-05,\nN,2025-06,300\nT,2025-05,93",
}


@pytest.mark.parametrize("name", SEVENTY_AND_21)
def test_demand_is_counted_once_and_by_the_week(draft, name):
    found = weekly(draft(sites=SITES, demand=SEVENTY_AND_21[name]).check())
    # One month's figure is too little to tell a late start from rare use.
    assert found == pytest.approx([70, 7 * 93 / 91 if name == "a month not reported" else 21])


@pytest.mark.parametrize(
    ("text", "column", "answer"),
    [
        (twice(log("site,units", "N,10", "T,3")), "repeated rows", "drop"),
        (log("site,units", "N,10", "N,10", "T,3", "T,3"), "repeated rows", "drop"),
        (log("site,indicator,units", "N,Issued,10", "N,Transfused,9", "T,Issued,3"), "indicator", "Issued"),
        (log("site,transaction,units", "N,Issue,10", "N,K2,9", "T,Issue,3"), "transaction", "Issue"),
        (log("site,period,units", "N,day,10", "T,day,3") + "\n2025-06-08,N,week,99", "period", "day"),
        (log("site,Volume (mL)", "N,2500", "T,750"), "Volume (mL)", "250 mL"),
        (log("site,quantity,unit", "N,2.5,L", "T,3,bags"), "unit", "250 mL"),
        ("Annual report\nsite,demand\nN,3650\nT,1095", "demand", "year"),
        ("site,Units issued 2024\nN,3650\nT,1095", "Units issued 2024", "year"),
        ("site,demand (4 weeks)\nN,280\nT,84", "demand (4 weeks)", "4 weeks"),
        ("site,demand,days\nN,3650,365\nT,1095,365", "demand", "year"),
        (log("site,purpose,units", "N,Transfusion,8", "N,Stock,2", "T,Stock,3"), "purpose", "all rows"),
        (log("site,product,units", "N,FFP,2", "N,RBC A+,8", "N,Total RBC,8", "T,FFP,3"), "rows of Total RBC", "drop"),
        (
            log("site,indicator,units", "N,RBC issued,10", "N,Total issued,10", "N,Expired,1", "T,RBC issued,3"),
            "rows of Total issued",
            "drop",
        ),
        ("site,year,demand\nN,2024,3650\nT,2024,1095", "demand", "year"),
    ],
    ids=range(15),
)
def test_figures_with_two_readings_are_asked_about(draft, text, column, answer):
    made = draft(sites=SITES, demand=text)
    assert question(made.check()).column == column
    assert weekly(answered(made, answer)) == pytest.approx([70, 21])


def test_each_product_has_its_own_volume(draft):
    made = draft(sites=SITES, demand=log("site,product,ml", "N,RBC,1500", "N,FFP,1000", "T,RBC,900"))
    made = made.with_meaning("demand", "ml of RBC", "300 mL")
    assert weekly(answered(made, "200 mL")) == pytest.approx([70, 21])


def test_a_deviation_shrinks_with_the_root_of_the_period(draft):
    checked = draft(sites=SITES, demand="site,fortnightly demand,sd\nN,140,8\nT,42,2").check()
    assert checked.case.sites[1].demand_sd == pytest.approx(8 / 2**0.5)


def test_blank_months_of_a_rare_user_are_no_use(draft):
    checked = draft(sites=SITES, demand="site,2025-04,2025-05,2025-06\nN,300,310,300\nT,1,,2").check()
    assert weekly(checked) == pytest.approx([70, 7 * 3 / 91])


def test_a_total_that_differs_from_its_parts_is_pointed_out(draft):
    checked = draft(sites=SITES, demand="site,product,demand\nN,RBC,50\nN,FFP,20\nN,Total,90\nT,RBC,21").check()
    assert weekly(checked) == [70, 21]
    assert any("add up to 70" in problem.message for problem in checked.problems)


def test_subtotals_among_the_sites_are_no_sites(draft):
    sites = "name,region,lat,lon,demand\nA,East,52,1,5\nTotal Care,East,52.1,1,5\nEast total,East,,,10\nB,West,53,1,2"
    assert [site["name"] for site in draft(sites=sites).check().sites] == ["A", "Total Care", "B"]


@pytest.mark.parametrize(
    ("table", "text", "units"),
    [
        ("orders", "site,product,units\nN,RBC,4\nN,RBC,4", [4, 4]),
        ("orders", "site,product,units\nN,RBC,4\nN,FFP,2\nN,Total,6\nT,RBC,1", [4, 2, 1]),
        ("orders", twice("id,site,product,units\nO1,N,RBC,4\nO2,T,RBC,1"), [4, 1]),
        ("stock", "product,units\nRBC,4\nFFP,2\nTotal stock,6", [4, 2]),
        ("stock", "Bag No,product,Volume (mL)\nB101,RBC,280\nB102,RBC,265\nB103,FFP,200\nB101,RBC,280", [2, 1]),
        ("stock", "Nº de bolsa,producto\n770001,RBC\n770002,RBC\n770003,FFP", [2, 1]),
        ("stock", "unit,product\nG0001,RBC\nG0002,FFP", [1, 1]),
        ("orders", "site,product,group,units\nN,RBC,A+,3\nN,RBC,O+,2\nN,RBC,,5", [3, 2, 5]),
        ("supply", "day,product,age,DIN\n1,RBC,2,W01\n1,RBC,2,W02\n1,RBC,5,W03", [2, 1]),
    ],
)
def test_orders_stock_and_supply_count_each_unit_once(draft, table, text, units):
    checked = draft(sites=SITES, **{table: text}).check()
    assert checked.case, checked.problems
    rows = checked.case.other_tables[table]
    assert [row.units for row in rows] == units


def square(corner, figure):
    return f"{corner},C,N,T\nC,0,{figure},{figure}\nN,{figure},0,{figure}\nT,{figure},{figure},0"


def trips(header, figure):
    return f"from,to,{header}\nC,N,{figure}\nC,T,{figure}\nN,T,{figure}"


@pytest.mark.parametrize(
    ("table", "text", "expected"),
    [
        ("distances", square("From / to (mi)", 10), 16.09344),
        ("distances", "Distancias en metros\n" + square("id", 2500), 2.5),
        ("distances", "Hospitals within 50 miles\n" + square("id", 12), 12),
        ("distances", trips("distance_m", 2500), 2.5),
        ("distances", trips("distance,unit", "10,miles"), 16.09344),
        ("times", square("saat", 1.5), 90),
        ("times", square("hours", "1:30"), 90),
        ("times", square("id", "1h05"), 65),
        ("times", square("mm:ss", "12:30"), 12.5),
        ("times", "Driving in the rush hour\n" + square("id", 12), 12),
        ("times", trips("Duration (s)", 600), 10),
        ("times", trips("time", "0:45:30"), 45.5),
    ],
    ids=range(12),
)
def test_travel_is_converted_from_its_stated_unit(draft, table, text, expected):
    checked = draft(sites=SITES, **{table: text}).check()
    assert checked.case, checked.problems
    assert getattr(checked.case, table)[0, 1] == pytest.approx(expected)


@pytest.mark.parametrize(
    ("table", "figure", "unit", "expected"), [("distances", 12000, "metres", 12), ("times", 0.5, "hours", 30)]
)
def test_travel_of_an_unlikely_size_is_asked_about(draft, table, figure, unit, expected):
    checked = answered(draft(sites=SITES, **{table: square("id", figure)}), unit)
    assert getattr(checked.case, table)[0, 1] == pytest.approx(expected)


def test_other_columns_are_converted_too(draft):
    orders = "site,product,units,Deadline (hours)\nN,RBC,4,1.5"
    case = draft(sites=SITES, orders=orders, products="id,Shelf life (weeks)\nRBC,6").check().case
    assert (case.other_tables["orders"][0].deadline_minutes, case.products[0].shelf_life_days) == (90, 42)
