from dataclasses import replace

from engine.analysis.risk.outages import outages
from engine.reports.findings.outages import outage_sections
from tests.reports.example import line_case, result_of


def test_an_all_clear_claims_only_what_was_tested():
    def answer(reach, untried=0):
        result = result_of(line_case(max_reach_minutes=reach, centre_is_bank=True))
        found = outages(result)
        return outage_sections(result, replace(found, planned=found.planned + untried))[0].sentences[0]

    assert answer(500).startswith("Whichever bank is lost, every hospital stays within reach.")
    assert "tried so far" in answer(500, untried=1)
    assert "no limit is set" in answer(None)
