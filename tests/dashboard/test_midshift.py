import pytest

from dashboard.state.workspace import Workspace
from tests.dashboard.driving import settle, table_with, visit, words
from tests.dashboard.files import TWO_VANS

pytestmark = pytest.mark.slow


@pytest.fixture
def page(app):
    app.session_state["workspace"] = workspace = Workspace("ankara-30")
    workspace.add_files((f"{name}.csv", data) for name, data in TWO_VANS.items())
    settle(visit(app, "dispatch"), "dispatch")
    return with_panel(app)


def with_panel(page):
    """A browser reports the open panel at every step, but the test driver does not."""
    page.session_state["midshift"] = True
    assert not page.run().exception
    return page


def planned(page):
    result = settle(with_panel(page), "dispatch")
    with_panel(page)
    return [(row["order"], row["vehicle"], row["arrives_clock"]) for row in result.lists["deliveries"]]


def test_a_van_goes_out_and_comes_back_until_the_time_moves_on(page):
    page.text_input(key="midshift.now").set_value("9:00")
    assert "before the first shift starts" in with_panel(page).error[0].value
    page.text_input(key="midshift.now").set_value("10:50")
    with_panel(page).multiselect(key="midshift.lost").set_value(["Early"])
    assert planned(page) == [("2", "Early", "10:40"), ("3", "Late", "11:26")]
    assert "Early is out, and delivers nothing more. It still holds 4 units" in words(page)
    assert list(table_with(page, "Was due").iloc[0])[:5] == ["Harbour", "3", "10:54", "11:26", 32]

    page.multiselect(key="midshift.lost").set_value([])
    assert planned(page) == [("2", "Early", "10:40"), ("3", "Early", "10:54")]
    assert "No sheet changes." in words(page)

    page.multiselect(key="midshift.lost").set_value(["Early"])
    planned(page)
    page.text_input(key="midshift.now").set_value("11:00")
    with_panel(page).multiselect(key="midshift.lost").set_value([])
    assert planned(page)[1] == ("3", "Late", "11:26")
    page.button(key="midshift.afresh").click()
    assert planned(page)[1] == ("3", "Early", "10:54")


def test_a_move_is_priced_at_once_and_its_pin_holds(page):
    page.selectbox(key="midshift.move").set_value("2")
    page.selectbox(key="midshift.van").set_value("Late")
    assert "arrives after 50 minutes; its deadline is 12" in with_panel(page).error[0].value.replace("\\", "")
    page.selectbox(key="midshift.move").set_value("3")
    assert "driving rise from 32 to 52" in with_panel(page).success[0].value
    page.button(key="midshift.pin").click()
    assert planned(page)[1] == ("3", "Late", "11:26")
    page.button(key="search").click()
    assert planned(page)[1] == ("3", "Late", "11:26")
    page.button(key="midshift.unpin.0").click()
    assert planned(page)[1] == ("3", "Early", "10:54")
