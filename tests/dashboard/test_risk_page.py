import pytest

from tests.dashboard.driving import finish_background_job, settle, table_with, visit, words

pytestmark = pytest.mark.slow


def test_it_answers_unasked_and_says_when_it_is_out_of_date(app):
    plan = settle(visit(app, "risk"), "network")
    for key in ("risk.outages", "risk.simulation"):
        assert app.session_state[key].job.wait(180)
    assert "the promised 97% service level" in words(app.run())
    assert len(table_with(app, "Taken by")) >= plan.proposal.figures["banks"]
    assert len(app.session_state["findings.network"]["risk"].sections()) == 2

    app.number_input(key="setting.network.simulated_years").set_value(5).run()
    assert "Out of date" in app.warning[0].value
    assert app.session_state["run.network"].job is None
    assert len(app.session_state["findings.network"]["risk"].sections()) == 1

    assert round(finish_background_job(app, "risk.simulation").years) == 5
    work = app.session_state["risk.simulation"]
    visit(visit(app, "data"), "risk")
    assert app.session_state["risk.simulation"] is work
    assert not app.warning
