"""One PDF that joins the answers of every study: a first page that stands alone, then a page for each answer."""

from collections.abc import Sequence
from dataclasses import replace

from reportlab.platypus import Flowable, KeepTogether, PageBreak

from engine.case.case import Case
from engine.reports.content.view import REVIEW_TITLE, View
from engine.reports.files.pdf import LETTERS_NOTE, answer_page, with_printable_names
from engine.reports.files.pdf_layout import bullets, document, heading, paragraph
from engine.reports.findings.overview import Answer, assumed_lines, loaded_lines, own_assumptions
from engine.reports.pictures.canvas import STAND_IN, printable
from engine.reports.text import formats
from engine.reports.text.names import case_title
from engine.reports.views import inputs, view_of
from engine.studies.result import Result

FIRST_PAGE_ALERTS = 2
MOST_SENTENCES = 6
MOST_WARNINGS = 4


def manager_report(case: Case, answers: Sequence[Answer]) -> bytes:
    """Return the manager's PDF for a case. A study with no up-to-date answer is named, with no figures."""
    results = {answer.study: answer.result for answer in answers if answer.result}
    views = {study: view_of(with_printable_names(result)) for study, result in results.items()}
    title = f"Report for the manager: {case_title(case)}"
    story = [
        paragraph(title, "headline"),
        paragraph(" ".join(loaded_lines(case))),
        *heading("The answers"),
        *(part for answer in answers for part in _in_brief(answer, views.get(answer.study))),
        *heading("What they rest on"),
        *bullets(_first(assumed_lines(case, answers), 2 * MOST_SENTENCES, "under Where do we stand? in the dashboard")),
    ]
    for answer in answers:
        if answer.result:
            story += [PageBreak(), *_study_page(answer, answer.result, views[answer.study])]
    story += _closing(case, answers, views)
    return document(story, title)


def _first(lines: Sequence[str], most: int, where: str = "in this study's own report") -> list[str]:
    more = len(lines) - most
    return [*lines[:most], f"And {formats.number(more)} more, {where}."] if more > 1 else list(lines)


def _in_brief(answer: Answer, view: View | None) -> list[Flowable]:
    question = paragraph(answer.question, "caption")
    if view is None:
        return [question, paragraph(f"Left out of this report ({answer.state}). {answer.reason}")]
    alerts = _first([*view.alerts, *answer.warnings], FIRST_PAGE_ALERTS, "on this study's page")
    return [question, paragraph(view.headline), *bullets(alerts, "alert")]


def _study_page(answer: Answer, result: Result, view: View) -> list[Flowable]:
    short = replace(
        view,
        scene=view.still_scene or view.scene,
        alerts=tuple(_first([*answer.warnings, *view.alerts], MOST_SENTENCES)),
        # The last sentence says what is not modelled, so it always stays.
        details=(*_first(view.details[:-1], MOST_SENTENCES - 1), *view.details[-1:]),
    )
    review = [*heading(REVIEW_TITLE, "caption", room=45), *bullets(view.review)] if view.review else []
    return answer_page(short, f"{view.title}: {case_title(result.case)}", below=review)


def _closing(case: Case, answers: Sequence[Answer], views: dict[str, View]) -> list[Flowable]:
    """Lay out each answer's own assumptions and warnings. A warning that several share is given once."""
    parts: list[Flowable] = [PageBreak(), *heading("What each answer assumes")] if views else []
    checked: set[str] = set()
    for answer in answers:
        if answer.result:
            lines = own_assumptions(answer.result, case)
            warnings = [
                line for line in inputs.warning_lines(answer.result, [*case.notes, *lines]) if line not in checked
            ]
            checked.update(warnings)
            lines += _first([f"To check: {line}" for line in warnings], MOST_WARNINGS)
            parts.append(KeepTogether([paragraph(answer.question, "caption"), *bullets(lines or ["Nothing more."])]))
    if any(STAND_IN in printable(text) for text in (case.name, *(site.label for site in case.sites))):
        parts.append(paragraph(LETTERS_NOTE, "small"))
    return [*parts, paragraph(inputs.DISCLAIMER, "small")]
