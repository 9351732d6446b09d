"""Bytes to text."""

import codecs
import re

from engine.case.reading.grid import FileFault
from engine.case.words import quoted

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WIDE = ["utf_16", "utf_16_be", "utf_16_le", "utf_32", "utf_32_be", "utf_32_le"]
_TURKISH_LETTERS = re.compile(rb"[\xd0\xdd\xde\xf0\xfd\xfe]")
_NOT_TEXT = "This is not a spreadsheet or a text table. Save it as XLSX or as CSV UTF-8."


def decode(data: bytes) -> tuple[str, tuple[str, ...]]:
    """The text, and a remark if its encoding had to be guessed."""
    if wide := _wide_encoding(data):
        try:
            return data.decode(wide), ()
        except UnicodeDecodeError:
            raise FileFault(_NOT_TEXT) from None
    data = data.removeprefix(codecs.BOM_UTF8).rstrip(b"\x00")
    if data.count(0) > len(data) / 50 or data.startswith(b"%PDF"):
        raise FileFault(_NOT_TEXT)
    try:
        return data.decode("utf-8"), ()
    except UnicodeDecodeError:
        return _decode_legacy(data)


def _wide_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # UTF-16 without a mark: digits and Latin letters leave every other byte zero.
    even, odd = data[0:2000:2], data[1:2000:2]
    for zeros, others, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if zeros.count(0) > len(zeros) / 2 and others.count(0) < len(others) / 20:
            return encoding
    return None


def _decode_legacy(data: bytes) -> tuple[str, tuple[str, ...]]:
    lines = data.splitlines(keepends=True)
    # Files that were pasted together keep their UTF-8 lines.
    texts = [line.decode("utf-8", "replace") for line in lines]
    legacy = [i for i, text in enumerate(texts) if "\ufffd" in text]
    if all(_accents(texts[i]) > texts[i].count("\ufffd") for i in legacy):
        remark = f"Line {legacy[0] + 1} has a damaged character, shown as \ufffd. Retype it if it matters."
        return "".join(texts), (remark,)
    encoding = _code_page(b"".join(lines[i] for i in legacy[:2000]))
    for i in legacy:
        texts[i] = lines[i].decode(encoding, "replace")
    word = re.search(r"\b\w{0,30}[^\W\x00-\x7f]\w*", "".join(texts[i] for i in legacy[:200]))
    example = f", which gives {quoted(word[0])}" if word else ""
    remark = f"The file is not UTF-8, so it was read as {encoding}{example}."
    return "".join(texts), (f"{remark} If letters look wrong, save it as CSV UTF-8.",)


def _accents(text: str) -> int:
    """Letters beyond ASCII that were valid UTF-8, which a code page seldom gives by chance."""
    return sum(character > "\x7f" and character != "\ufffd" for character in text)


def _code_page(data: bytes) -> str:
    """Statistical detection is unreliable on a few accented names, so it is kept for other alphabets."""
    high = sum(byte > 127 for byte in data)
    in_runs = sum(len(run) for run in re.findall(rb"[\x80-\xff]{4,}", data) if len(set(run)) > 2)
    if in_runs > high / 2:
        from charset_normalizer import from_bytes

        # Wide encodings are ruled out by now, and would swallow the commas and the line's end.
        if best := from_bytes(data, cp_exclusion=_WIDE).best():
            return best.encoding
    return "cp1254" if _TURKISH_LETTERS.search(data) else "cp1252"
