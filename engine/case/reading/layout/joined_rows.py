"""Row numbers in a table that was joined from several sheets, each of which has its own row 2."""

import re
from dataclasses import replace

from engine.case.diagnostics import Diagnostic
from engine.case.reading.frame import Frame

_A_SHEET = 10_000_000
_LARGE_NUMBER = re.compile(r"(?<![\d.,\"])\d{8,11}(?![\d\"])")


class JoinedRows:
    """Gives each row a number of its own during the checks, and then points messages back at its sheet."""

    def __init__(self, frame: Frame) -> None:
        self.sources = list(dict.fromkeys(frame.tabs or ()))

    def numbered_apart(self, frame: Frame) -> Frame:
        """Return the frame with row numbers that no two of its sheets share."""
        if not frame.tabs:
            return frame
        starts = {source: place * _A_SHEET for place, source in enumerate(self.sources, 1)}
        return replace(frame, rows=[starts[tab] + row for tab, row in zip(frame.tabs, frame.rows, strict=True)])

    def own_numbers(self, rows: list[int]) -> list[int]:
        """Return the numbers that the rows have in their own sheets."""
        return [row % _A_SHEET for row in rows] if self.sources else rows

    def placed(self, problem: Diagnostic) -> Diagnostic:
        """Return a diagnostic that names the sheet and its own number for each row that it speaks of."""
        if not self.sources:
            return problem
        problem = replace(problem, message=_LARGE_NUMBER.sub(self._in_words, problem.message))
        place, row = divmod(problem.row or 0, _A_SHEET)
        return replace(problem, row=row, source=self.sources[place - 1]) if place else problem

    def _in_words(self, number: re.Match[str]) -> str:
        place, row = divmod(int(number[0]), _A_SHEET)
        return f"{row} of {self.sources[place - 1]}" if 0 < place <= len(self.sources) else number[0]
