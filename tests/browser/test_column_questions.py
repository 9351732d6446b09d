"""A column that could change the plan is settled with one click, and the table is then summed up."""

import re

from tests.browser.steps import press, see, see_no, upload
from tests.cli.test_column_questions import LOG, SITES


def test_one_click_answers_a_question_and_another_undoes_it(page, dashboard_url):
    page.goto(f"{dashboard_url}/data")
    upload(page, sites=SITES.encode(), demand=LOG.encode())
    see(page, "1 problem to fix")
    press(page, "Ignore")
    see(page, "140 units from 2025-03-03 to 2025-03-30; 35 units a week.")
    see_no(page, "1 problem to fix")
    press(page, re.compile("Undo$"))
    see(page, "1 problem to fix")
