"""Showing a planner's own words as they were typed."""

import re
from collections.abc import Iterable

_PUNCTUATION = re.compile(r"[!-/:-@\[-`{-~]")
# Streamlit turns these into emoji, icons, arrows and links after it has read the escapes.
_REWRITTEN = re.compile(r":(?=\S)|[-<>~](?=[-=>])|@(?=\w)|www(?=\.)", re.IGNORECASE)
_INVISIBLE = "\N{WORD JOINER}"


def escape_markdown(text: object) -> str:
    """Escape text for wherever Streamlit reads Markdown: in messages, labels, captions and help.

    Unescaped, `![](url)` in a hospital's name makes the browser fetch it, and `$5 to $6` becomes maths.
    """
    one_line = " ".join(str(text).split())
    return _PUNCTUATION.sub(r"\\\g<0>", _REWRITTEN.sub(rf"\g<0>{_INVISIBLE}", one_line))


def bullets(lines: Iterable[object]) -> str:
    """Return the items as a Markdown list, each escaped."""
    return "\n".join(f"- {escape_markdown(line)}" for line in lines)
