"""A column that could change the plan stops the run until the planner says what it is."""

import shlex

import pytest

from engine.case.draft import Draft, case_of
from engine.case.saving import case_workbook
from tests.case.random_layouts import workbook

SITES = "id,role,latitude,longitude\nC,centre,52.4,-1.5\nH1,hospital,52.45,-1.45\nH2,hospital,52.36,-1.42\n"
# The series tells apart rows that would otherwise be added up.
LOG = "date,site,units,Series name\n" + "".join(
    f"2025-03-{day:02},H1,{units},{series}\n" for day in range(3, 31) for units, series in ((2, "Kx"), (3, "Ky"))
)


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "sites.csv").write_text(SITES)
    (tmp_path / "demand.csv").write_text(LOG)
    return tmp_path


def test_the_option_that_is_printed_answers_the_question(hemoplan, folder):
    asked = hemoplan("check", folder)
    assert asked.status == 2
    option = next(line.partition(": ")[2] for line in asked.out.splitlines() if "demand.ignore" in line)
    done = hemoplan("check", folder, *shlex.split(option))
    assert done.status == 0
    assert "140 units from 2025-03-03 to 2025-03-30; 35 units a week." in done.out


def test_leaving_out_bad_rows_does_not_settle_a_question(hemoplan, folder):
    assert hemoplan("check", folder, "--leave-out", "errors").status == 2


@pytest.mark.parametrize("option", ["demand.ignor=Series name", "demand.ignore=Serie", "stock.ignore=Series name"])
def test_a_mistyped_answer_is_refused(hemoplan, folder, option):
    done = hemoplan("check", folder, "--column", option, "--json")
    assert done.status == 2
    assert done.data["problems"][0]["message"].startswith("--column")


def test_several_columns_are_ignored(hemoplan, folder):
    (folder / "demand.csv").write_text("site,demand,product,demand_sd\nH1,5,RBC,1\n")
    options = ("--column", "demand.ignore=product", "--column", "demand.ignore=demand_sd")
    assert hemoplan("check", folder, *options, "--json").data["tables"][0]["unused"] == ["product", "demand_sd"]


def test_a_saved_case_remembers_the_answer_for_the_next_file(folder):
    answered = Draft.from_paths([folder]).with_meaning("demand", "Series name", "ignore")
    reopened = Draft.from_files([("saved.xlsx", case_workbook(case_of(answered)))])
    assert case_of(reopened).site("H1").demand == 35
    later = reopened.with_files([("demand.csv", LOG.replace(",3,", ",4,").encode())])
    assert case_of(later).site("H1").demand == 42
    assert later.with_meaning("demand", "Series name", "").check().case is None


def test_orders_are_summed_up_with_those_left_out(hemoplan, folder):
    (folder / "demand.csv").unlink()
    rows = "H1,RBC,1200,no,open\nH2,RBC,44,yes,open\nH2,RBC,9,no,cancelled\n"
    (folder / "orders.csv").write_text(f"site,product,units,urgent,status\n{rows}")
    sentence = "2 orders for 2 hospitals; 1,244 units, 44 of them urgent; 1 cancelled order left out."
    assert sentence in hemoplan("check", folder).out


def test_a_bad_row_of_a_joined_table_is_named_and_left_out_in_its_own_sheet(folder):
    header = ["date", "site", "units"]
    months = {"March": [header, ["2025-03-31", "H1", 5]], "April": [header, ["2025-04-01", "H1", -4]]}
    draft = Draft.from_files([("sites.csv", SITES.encode()), workbook("demand", months)])
    errors = [(p.source, p.row) for p in draft.check().problems if p.level == "error"]
    assert errors == [("demand.xlsx, sheet April", 2)]
    assert [row.units for row in case_of(draft.without_bad_rows()).demand] == [5]


def test_a_volume_takes_the_planners_own_figure(hemoplan, folder):
    (folder / "demand.csv").write_text("site,demand,unit\nH1,2650,mL\nH2,530,mL\n")
    assert '--column "demand.280 mL=unit"' in hemoplan("check", folder).out
    done = hemoplan("check", folder, "--column", "demand.265 mL=unit", "--json")
    assert [site["demand"] for site in done.data["sites"]] == [None, 10, 2]


@pytest.mark.parametrize(("answer", "used"), [("times", True), ("ignore", False)])
def test_a_square_that_says_nothing_is_asked_about(hemoplan, folder, answer, used):
    (folder / "demand.csv").unlink()
    (folder / "Book1.csv").write_text(",C,H1,H2\nC,0,10,20\nH1,10,0,15\nH2,20,15,0\n")
    asked = hemoplan("check", folder)
    assert asked.status == 2
    assert f"--table Book1.csv={answer}" in asked.out
    done = hemoplan("check", folder, "--table", f"Book1.csv={answer}")
    assert done.status == 0
    assert ("6 trips between 3 sites, from 10 to 20 minutes." in done.out) == used
