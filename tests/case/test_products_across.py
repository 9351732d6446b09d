import pytest

from engine.case.draft import Draft
from engine.case.reading.layout.product_names import product_in
from engine.case.saving import case_workbook
from engine.case.tables import TABLES

WEEKLY = "site,RBC,PLT,Total\n007,30,4,34\nNorth,20,5,25\n"
FORTNIGHT = [(f"2024-01-{day:02}", day) for day in range(1, 15)]


def records(checked):
    assert checked.case, checked.problems
    return {(row.site, row.product, row.date, row.demand, row.units) for row in checked.case.demand}


def said(checked):
    return " ".join(problem.message for problem in checked.problems)


@pytest.mark.parametrize("name", ["demand", "demand by product 2024"])
@pytest.mark.parametrize(
    ("across", "down"),
    [
        (WEEKLY, "site,product,demand\n007,RBC,30\n007,PLT,4\nNA,RBC,20\nNA,PLT,5\n"),
        (
            "date,site,A+,A-\n" + "".join(f"{date},007,{n},2\n" for date, n in FORTNIGHT),
            "date,site,product,units\n" + "".join(f"{date},007,A+,{n}\n{date},007,A-,2\n" for date, n in FORTNIGHT),
        ),
        (
            "Hastane;Ay;Eritrosit;TDP (ünite)\n007;Ocak 2024;31;62\n007;Şubat 2024;29;58\n",
            "site,product,demand\n007,Eritrosit,7\n007,TDP,14\n",
        ),
    ],
    ids=["weekly", "history", "monthly"],
)
def test_a_column_for_each_product_is_a_row_for_each(draft, name, across, down):
    checked = draft(**{name: across}).check()
    assert records(checked) == records(draft(demand=down).check())
    assert records(Draft.from_files([("saved", case_workbook(checked.case))]).check()) == records(checked)


def history(headers, figures):
    return f"date,site,{headers}\n" + "".join(f"{date},007,{figures}\n" for date, _ in FORTNIGHT)


def test_the_period_a_blank_row_and_the_other_columns_are_told(draft):
    checked = draft(demand="site,RBC,Beds\n007,30,400\nNA,,300\n").check()
    assert [site.demand for site in checked.case.sites[1:]] == [30, 0]
    assert all(words in said(checked) for words in ("read as units a week", 'not used: "Beds"', "count as no use"))


@pytest.mark.parametrize("name", ["wastage", "export"])
def test_a_file_that_is_not_called_demand_is_not_taken_for_it(draft, name):
    checked = draft(**{name: WEEKLY}).check()
    assert not checked.case.demand
    assert f"{name}.csv was not used" in said(checked)


@pytest.mark.parametrize(
    ("text", "weekly"),
    [
        (history("Total units,O neg", "50,4"), 350),
        (history("Blood units used,O neg,O pos", "50,4,10"), 350),
        (history("RBC issued,Pooled platelets,Apheresis platelets,Total", "30,4,5,39"), 273),
        (history("0 Rh(+),O-ve,AB+ve", "3,2,1"), 42),
        ("site,Plasma,2024-01-01,2024-01-02\n007,1,4,4\n", 28),
    ],
)
def test_each_unit_counts_once(draft, text, weekly):
    assert draft(demand=text).check().case.site("007").demand == weekly


def test_one_sites_history_is_read_once_the_site_is_chosen(draft):
    unowned = draft(demand="date,RBC units,FFP\n" + "".join(f"{date},3,1\n" for date, _ in FORTNIGHT))
    assert unowned.check().case is None
    assert unowned.with_demand_site("NA").check().case.site("NA").demand == 28


def test_a_bad_cell_and_a_misnamed_product_are_named_and_can_be_corrected(draft, errors):
    bad = draft(demand=WEEKLY.replace("PLT", "Platelet").replace("30", "many"), products="id\nrbc\nPlatelets\n")
    assert errors(bad.check()) == [("demand", 1, "Platelet"), ("demand", 2, "RBC")]
    misnamed = next(problem for problem in bad.check().problems if problem.fixes)
    mended = bad.with_fix(misnamed, misnamed.fixes[0]).with_cell("demand", 2, "RBC", "30")
    assert {(product, demand) for site, product, _, demand, _ in records(mended.check()) if site == "007"} == {
        ("rbc", 30),
        ("Platelets", 4),
    }


@pytest.mark.parametrize(
    "text",
    [
        "site,year,RBC\n007,2024,1500\n",
        "site,Fiscal year,RBC\n007,2024,1500\n",
        "site,RBC,RBC\n007,1,2\n",
        "site,RBC,Red cells\n007,30,30\n",
        "site,RBC,RBC A+,RBC O+\n007,30,10,20\n",
        "site,Platelets,Pooled platelets\n007,30,10\n",
        history("RBC units,O neg", "50,4"),
        "site,Total RBC,PLT\n007,30,4\n",
        "site,RBC,RBC stock\n007,30,90\n",
        "site,Total demand,O neg\n007,50,4\n",
        "site,RBC,Other,Total\n007,30,6,36\n",
        "site,RBC\n007,1\n007,2\n",
        "site,date,RBC (units a week)\n007,2024-01-01,30\n",
        "site,date,RBC,PLT\n007,2024-01-10,30,4\nNA,2024-01-10,20,5\n",
    ],
)
def test_what_is_in_doubt_is_refused(draft, text):
    assert draft(demand=text).check().case is None


@pytest.mark.parametrize(
    ("header", "product"),
    [
        ("Packed red blood cells", "Packed red blood cells"),
        ("PLT 0 Rh pozitif", "PLT 0 Rh pozitif"),
        ("AB neg", "AB neg"),
        ("Glóbulos rojos [unidades por semana]", "Glóbulos rojos"),
        ("FFP units per week", "FFP"),
        ("FFP units wasted", None),
        ("RBC 2024", None),
        ("Platelets wasted", None),
        ("Plasma %", None),
        ("Plasma €", None),
        ("Plasma (EUR)", None),
        ("Frozen", None),
        ("A", None),
    ],
)
def test_which_headers_are_products(header, product):
    assert product_in(header, TABLES["demand"].columns["demand"]) == product
