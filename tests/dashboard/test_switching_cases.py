"""The samples and the planner's own data, across the pages."""

import pytest

from dashboard.state.workspace import Workspace
from dashboard.widgets.data.editor import edited_rows
from tests.dashboard.driving import settle, visit
from tests.dashboard.files import HOSPITALS

pytestmark = pytest.mark.slow


def case_of(page):
    return page.session_state["workspace"].case


def test_each_sample_keeps_its_changes_and_its_plan(app):
    result = settle(app.run().slider(key="slider.network.holding_cost").set_value(5.0).run(), "network")
    assert visit(app, "depots").slider(key="slider.depots.holding_cost").value == 0.5
    assert visit(app, "data").radio[0].value == "reorder-100x10"
    assert case_of(app.radio[0].set_value("istanbul-working").run()) is result.case
    assert settle(visit(app, "network"), "network") is result


def test_the_network_page_shows_the_sample_last_chosen_for_it(app):
    assert case_of(visit(app, "data")).settings_for("network").site_stock
    app.radio[0].set_value("istanbul").run()
    app.radio[0].set_value("ankara-30").run()
    assert case_of(visit(app, "network")).name == "istanbul"


def test_a_page_says_what_own_data_lacks_and_lends_its_sample(app):
    files = [("hospitals.csv", HOSPITALS, "text/csv")]
    own = case_of(visit(app, "data").file_uploader[0].set_value(files).run())
    assert "How much the hospitals use" in visit(app, "depots").info[0].value
    assert settle(app.button(key="sample.show").click().run(), "depots").case.name == "reorder-100x10"
    assert case_of(visit(app, "data")) is own
    assert case_of(visit(app, "network")) is own
    assert "hospitals use" in visit(app, "depots").button(key="sample.leave").click().run().info[0].value


def test_a_table_that_the_case_lacks_can_be_typed_in(app):
    visit(app, "data").session_state["editor"] = True
    app.run().radio(key="table").set_value("vehicles")
    app.session_state["editor"] = True
    assert "cost_per_km" in app.run().dataframe[-1].value

    workspace = Workspace("reorder-100x10")
    edits = {"edited_rows": {}, "deleted_rows": [], "added_rows": [{"id": "Big", "capacity": "900"}]}
    workspace.edit(workspace.draft.with_rows("vehicles", edited_rows(workspace.draft.rows("vehicles"), edits)))
    assert [van.capacity for van in workspace.case.other_tables["vehicles"]] == [900]
