import pytest

from engine.case.draft import Draft
from engine.case.reading.product_names import product_in
from engine.case.saving import case_workbook
from engine.case.tables import TABLES

WEEKLY = "site,RBC,PLT,Total\n007,30,4,34\nNorth,20,5,25\n"
FORTNIGHT = [(f"2024-01-{day:02}", day) for day in range(1, 15)]


def records(checked):
    assert checked.case, checked.problems
    return {(row.site, row.product, row.date, row.demand, row.units) for row in checked.case.demand}


def said(checked):
    return " ".join(problem.message for problem in checked.problems)


@pytest.mark.parametrize("name", ["demand", "export"])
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


def test_the_period_and_the_other_columns_are_told(draft):
    checked = draft(demand="site,RBC,Beds,RBC stock\n007,30,400,90\nNA,20,300,80\n").check()
    assert [site.demand for site in checked.case.sites[1:]] == [30, 20]
    assert "read as units a week" in said(checked)
    assert 'not used: "Beds", "RBC stock"' in said(checked)


def test_one_sites_history_is_read_once_the_site_is_chosen(draft):
    history = draft(demand="date,RBC units,FFP\n" + "".join(f"{date},3,1\n" for date, _ in FORTNIGHT))
    assert history.check().case is None
    assert history.with_demand_site("NA").check().case.site("NA").demand == 28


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
        "site,RBC,RBC\n007,1,2\n",
        "site,RBC\n007,1\n007,2\n",
        "site,RBC (units a year)\n007,1500\n",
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
