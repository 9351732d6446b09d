"""Whether a header is the name of a blood product, and whether two such names may count the same units."""

import re

from engine.case import aliases
from engine.case.blood import split_product
from engine.case.fields import Field
from engine.case.reading.layout.header import is_unit_of
from engine.case.words import folded, words_of

_COMPONENT_OF = {folded(word): component for component, words in aliases.COMPONENTS.items() for word in words}
_KIND_OF = {folded(word): kind for kind, words in aliases.PRODUCT_KINDS.items() for word in words}
_KNOWN = {*_COMPONENT_OF, *_KIND_OF, *map(folded, aliases.PRODUCT_NAME_PARTS)}
_USE = re.compile(r"\s+(used|issued|transfused|usage|demand)\b", re.IGNORECASE)
_UNIT = re.compile(r"\s*[(\[][^()\[\]]*\w[^()\[\]]*[)\]]$|\s+units\b.*", re.IGNORECASE)
_OTHER_MEASURE = re.compile(r"[%$€£₺]|\b(eur|usd|gbp|tl|try|min)\b", re.IGNORECASE)


def product_in(header: str, figure: Field) -> str | None:
    """Return the product that a header names, or None if it has any other word, as "RBC stock" does."""
    name = _USE.sub("", header)
    if (unit := _UNIT.search(name)) and is_unit_of(unit[0], figure):
        name = name[: unit.start()]
    is_known = _KNOWN.issuperset(_words_beside_group(name)) and not _OTHER_MEASURE.search(header)
    return name if is_known and mentions_product(name) else None


def mentions_product(header: str) -> bool:
    """Return whether the header names a component, a kind of product or a blood group."""
    return any(_meaning(header))


def may_overlap(one: str, other: str) -> bool:
    """Return whether two product names may count the same units, as "RBC" and "O neg" may."""
    return all(not (a and b) or bool(a & b) for a, b in zip(_meaning(one), _meaning(other), strict=True))


def _meaning(name: str) -> tuple[set[str], set[str], set[str]]:
    """Return a name's components, kinds and blood groups. An empty set means that the name does not say."""
    words = _words_beside_group(name)
    return (
        {_COMPONENT_OF[word] for word in words if word in _COMPONENT_OF},
        {_KIND_OF[word] for word in words if word in _KIND_OF},
        {group} if (group := split_product(name)[1]) else set(),
    )


def _words_beside_group(name: str) -> list[str]:
    return words_of(split_product(name)[0])
