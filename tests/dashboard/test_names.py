"""A planner's own words are escaped wherever a page reads Markdown."""

import pytest

from dashboard.widgets.text import escape_markdown
from engine.studies.registry import STUDIES
from tests.dashboard.driving import settle, visit
from tests.reports.awkward import NAME, awkward_files

pytestmark = pytest.mark.slow
MARKDOWN_FIELDS = ("body", "label", "help", "delta_description")


def assert_escaped(page):
    """Gives how often the name is shown."""
    protos = [getattr(element, "proto", None) for element in (*page.main, *page.sidebar)]
    text = " ".join(str(getattr(proto, field, "")) for proto in protos for field in MARKDOWN_FIELDS)
    for raw in ("{{7*7}}", "${x}", "![](x)"):
        assert raw not in text
    assert escape_markdown(escape_markdown("${x}")) not in text
    return text.count(escape_markdown(NAME))


@pytest.mark.parametrize("study", STUDIES)
def test_every_page(app, study):
    visit(app, "data").session_state["workspace"].add_files(awkward_files(study))
    assert_escaped(app.run())
    assert settle(visit(app, study), study).has_plan
    # The levels page names hospitals only in tables and charts, unless one misses its target.
    assert assert_escaped(app) or study == "levels"

    visit(app, "whatif").segmented_control(key="whatif.part").set_value("Compare scenarios").run()
    app.text_input(key="whatif.scenario").set_value(NAME).run()
    assert assert_escaped(app.button(key="whatif.add").click().run())

    if study == "network":
        visit(app, "risk")
        assert all(app.session_state[key].job.wait(180) for key in ("risk.simulation", "risk.outages"))
        assert assert_escaped(app.run())
