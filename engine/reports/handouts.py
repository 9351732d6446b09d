"""A handout as a page to print."""

from engine.reports.templates import template
from engine.reports.views.view import Handout


def handout_page(handout: Handout, case_name: str) -> bytes:
    """Each slip prints on a sheet of paper of its own."""
    return template("handout.html").render(handout=handout, case_name=case_name).encode()
