"""Output that may have lost its reader.

Streamlit prints a line before it stops. On a closed pipe, as after Ctrl+C on `hemoplan | tee log`, that would raise,
and the server would run on.
"""

import io
import sys
from typing import Any


class _Forgiving(io.FileIO):
    def write(self, data: Any) -> int:
        try:
            return super().write(data)
        except OSError:
            return len(data)


def outlive_the_reader() -> None:
    output = sys.stdout
    if output is sys.__stdout__ and output is not None and not output.isatty():
        raw = _Forgiving(output.fileno(), "w", closefd=False)
        sys.stdout = io.TextIOWrapper(io.BufferedWriter(raw), output.encoding, "replace", line_buffering=True)
