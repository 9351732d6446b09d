from dataclasses import replace

import streamlit as st

from dashboard.state.findings import register, sections_for
from engine.reports.content.sections import Section
from tests.reports.example import line_case, result_of


def test_findings_reach_the_report_only_while_they_are_true(monkeypatch):
    monkeypatch.setattr(st, "session_state", {})
    case, sweep, risk = line_case(), Section(title="Sweep"), Section(title="Risk")
    result = result_of(case)
    asked_earlier = sections_for(result)
    register("network", "sweep", case, [sweep])
    register("network", "risk", case, [risk])
    assert asked_earlier() == (sweep, risk)
    assert sections_for(replace(result, case=case.with_settings(fixed_cost=99)))() == ()
    assert sections_for(replace(result, case=case.with_settings(urgent_bonus=3)))() == (sweep, risk)
