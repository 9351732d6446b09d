import pytest

from dashboard.state.workspace import Workspace
from dashboard.widgets.data.editor import edited_rows
from tests.dashboard.files import DEMAND, HOSPITALS


@pytest.fixture
def page(app):
    return app.switch_page("../pages/data.py").run()


def upload(page, **tables):
    page.file_uploader[0].set_value([(f"{name}.csv", data, "text/csv") for name, data in tables.items()]).run()


def test_it_opens_on_the_sample_and_says_so(page):
    assert "sample data" in page.info[0].value


def test_two_files_may_come_one_at_a_time_in_any_order(page):
    upload(page, demand=DEMAND)
    assert "no table of sites" in page.error[0].value
    upload(page, hospitals=HOSPITALS)
    assert "8 hospitals using 1\\,140 units" in page.success[0].value
    assert not page.session_state["workspace"].case.settings


@pytest.mark.parametrize("headers", ["RBC,FFP", "Jan,Feb"])
def test_a_cross_tables_columns_are_not_called_unused(page, headers):
    upload(page, hospitals=HOSPITALS, demand=f"site,{headers},Remark\n1,30,5,new\n".encode())
    captions = {caption.value.replace("\\", "") for caption in page.caption}
    assert {f"Along the top: {headers.replace(',', ' and ')}", "Not used: Remark"} <= captions


@pytest.mark.parametrize(
    ("demand", "words"),
    [
        (DEMAND.replace(b"120", b"lots"), ["demand", " 3 ", "lots"]),
        (b"site,colour\n1,red\n", ["demand", "column"]),
    ],
    ids=["bad number", "missing column"],
)
def test_a_fault_is_located_and_the_last_good_case_stays(page, demand, words):
    upload(page, hospitals=HOSPITALS, demand=DEMAND)
    good = page.session_state["workspace"].case
    upload(page, demand=demand)
    shown = page.error[0].value + "".join(table.value.to_string() for table in page.dataframe)
    assert all(word in shown for word in words)
    assert page.session_state["workspace"].case is good
    next(button for button in page.button if "last good" in button.label).click().run()
    assert page.success
    assert page.session_state["workspace"].case is good


def test_edits_fix_a_cell_and_keep_the_sliders():
    workspace = Workspace("istanbul-working")
    workspace.add_files([("hospitals.csv", HOSPITALS), ("demand.csv", DEMAND)])
    workspace.change_setting("holding_cost", 9)
    workspace.add_files([("demand.csv", DEMAND.replace(b"120", b"lots"))])
    edits = {
        "edited_rows": {1: {"demand": "125"}},
        "deleted_rows": [0],
        "added_rows": [{"site": "1", "demand": "7", "demand_sd": "2"}],
    }
    workspace.edit(workspace.draft.with_rows("demand", edited_rows(workspace.draft.rows("demand"), edits)))
    assert [workspace.case.site(site).demand for site in "12"] == [7, 125]
    assert workspace.case.settings["holding_cost"] == 9


def test_a_new_settings_table_wins_over_earlier_sliders():
    workspace = Workspace("istanbul-working")
    workspace.change_setting("holding_cost", 9)
    workspace.add_files([("hospitals.csv", HOSPITALS), ("settings.csv", b"setting,value\nholding_cost,2\n")])
    assert workspace.case.settings["holding_cost"] == 2
