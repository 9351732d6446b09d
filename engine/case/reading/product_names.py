"""Whether a header is the name of a blood product."""

import re

from engine.case import aliases
from engine.case.fields import Field
from engine.case.reading.header import is_unit_of
from engine.case.words import plain, words_of

_NAMES = set(map(plain, aliases.BLOOD_PRODUCTS))
_PARTS = _NAMES | set(map(plain, aliases.PRODUCT_NAME_PARTS))
_GROUP = re.compile(r"(?<![a-z0-9])(ab|a|b|o|0) ?(rh ?d? ?)?([-+\N{MINUS SIGN}\N{EN DASH}]|(po[sz]|neg)[a-z]*)")
_REMARK = re.compile(r"\s*[(\[][^()\[\]]*[)\]]$|\s+units\b.*", re.IGNORECASE)
_OTHER_MEASURE = re.compile(r"[%$€£₺]|\b(eur|usd|gbp|tl|try|min)\b", re.IGNORECASE)


def product_in(header: str, figure: Field) -> str | None:
    """The header less its unit. Any word that is not known rules it out: "RBC stock" and "RBC 2024" are no demand."""
    if _OTHER_MEASURE.search(header):
        return None
    remark = _REMARK.search(header)
    name = header[: remark.start()] if remark and is_unit_of(remark[0], figure) else header
    rest, groups = _GROUP.subn(" ", plain(name))
    words = words_of(rest)
    return name if (groups or _NAMES.intersection(words)) and _PARTS.issuperset(words) else None
