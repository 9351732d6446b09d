import pytest

from tests.dashboard.driving import finish_background_job, settle, table_with, visit, words

pytestmark = pytest.mark.slow


def test_it_answers_unasked_and_says_when_it_is_out_of_date(app):
    app.session_state["workspace"].change_setting("simulated_years", 10)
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


def test_the_network_page_checks_its_promise_and_gives_way_to_a_search(app):
    settle(visit(app, "network"), "network")
    check, run = app.run().session_state["network.promise"], app.session_state["run.network"]
    assert check.job.wait(180)
    assert "would close the gap" in " ".join(each.value for each in app.run().warning)
    (section,) = app.session_state["findings.network"]["promise"].sections()
    assert "against the promised 97%" in section.warning

    assert check.job.wanted()
    run.improve()
    assert not check.job.wanted()
    run.stop()


def test_the_long_simulation_replaces_the_check_even_if_it_ends_while_another_page_is_open(app):
    app.session_state["workspace"].change_setting("simulated_years", 10)
    settle(visit(app, "network"), "network")
    assert app.run().session_state["network.promise"].job.wait(180)
    assert visit(app, "risk").session_state["risk.simulation"].job.wait(180)
    said = words(visit(app, "overview"))
    assert "Will the stock last?" in said
    assert "Does the plan keep its promise?" not in said
