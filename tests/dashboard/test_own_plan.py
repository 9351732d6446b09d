import json

from streamlit.testing.v1 import AppTest

TRUCK = {"kind": "truck", "base": "C", "stops": ["A"]}
VAN = {"kind": "van", "base": "A", "stops": ["B", "D"]}


def script(routes):
    import engine
    from dashboard.state.run import StudyRun
    from dashboard.widgets.own_plan import own_plan
    from tests.network.line import line

    run = StudyRun("network", submit=None)
    run.result = engine.evaluate(line(), {"routes": routes})
    own_plan(run)


def uploaded(*routes):
    page = AppTest.from_function(script, args=([TRUCK, VAN],), default_timeout=60).run()
    page.file_uploader[0].set_value(("plan.json", json.dumps({"routes": routes}).encode(), "application/json")).run()
    assert not page.exception
    return page


def test_a_legal_plan_is_priced_beside_the_pages():
    page = uploaded(TRUCK, VAN | {"stops": ["B"]}, VAN | {"stops": ["D"]})
    assert page.success
    # One more van at 20, and 4 more km five times a week.
    assert page.metric[2].label == "Yours costs more by"
    assert page.metric[2].value.startswith("40")


def test_broken_rules_and_unreadable_plans_are_explained():
    assert "breaks 2 rules" in uploaded(TRUCK).error[0].value
    assert "could not be read" in uploaded(TRUCK | {"base": 1}).error[0].value
