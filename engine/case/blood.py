"""Blood groups and components, in the spellings that services use for them."""

import re
from collections.abc import Container
from functools import lru_cache

from engine.case import aliases
from engine.case.words import folded, words_of

COMPONENTS = ("red_cells", "platelets", "plasma", "cryoprecipitate", "whole_blood")
GROUPS = ("O+", "O-", "A+", "A-", "B+", "B-", "AB+", "AB-")

_COMPONENT_OF = {folded(word): name.replace(" ", "_") for name, words in aliases.COMPONENTS.items() for word in words}
_NAME_PARTS = set(map(folded, aliases.PRODUCT_NAME_PARTS))
_FROZEN = set(words_of("frozen donmuş congelado congelé"))
# Russian lists mix the Cyrillic letters that look like A, B and O with the Latin ones.
_LOOKALIKES = str.maketrans(
    "\u0410\u0430\u0412\u0432\u041e\u043e\u2212\u2013\u2014\u2010\u2011\u207b\u207a\uff0b", "AaBbOo------++"
)
_NUMERALS = {"i": "O", "ii": "A", "iii": "B", "iv": "AB"}
_ISBT_CODES = dict(zip(("5100", "9500", "6200", "0600", "7300", "1700", "8400", "2800"), GROUPS, strict=True))

_LETTERS, _NUMERAL = "(?:ab|a|b|o|0)", "(?:iv|i{1,3})"
_LABEL = r"(?:(?:blood )?(?:group|type)|grupo|groupe|(?:blut)?gruppe|grubu?|tipo)[ :]*"
_ABO = rf"(?:{_LABEL})?(?P<abo>{_LETTERS}(?: ?\({_NUMERAL}\))?|{_NUMERAL}(?: ?\({_LETTERS}\))?)"
# In the Russian words, the letter o is Latin, as `_LOOKALIKES` leaves it.
_SIGN = r"po[sz](?:iti[fv][a-z]?)?|n[eé]g(?:ati[fv][a-z]?)?|пoл[^\W\d]*|oтр[^\W\d]*|[-+](?: ?ve)?"
# The hyphen in "Rh-positiv" is no minus, so a sign in words is looked for past any hyphen.
_RH = (
    r"(?:(?:rh[eé]sus|rh|резус)[ -]?(?:faktor|factor)? ?(?:\(d\)|d)?|d)?"
    rf"(?:[ _:.-]*(?=\(?[pnп]|\(?oтр)|[ _:]*)(?P<open>\( ?)?(?P<rh>{_SIGN})\.?(?(open) ?\))"
)
_GROUP = rf"{_ABO}(?:[ _/,]*|[ -]+(?=r)){_RH}"
_WHOLE_GROUP, _WHOLE_ABO, _WHOLE_RH = (re.compile(pattern, re.IGNORECASE) for pattern in (_GROUP, _ABO, _RH))
# A digit, a point or a hyphenated word beside it shows that a match is part of a code, as in "B-12", and a dash
# with a space on each side only parts two words.
_GROUP_IN_NAME = re.compile(rf"(?<![^\W_])(?<!\d[.,]){_GROUP}(?![^\W_])(?!(?<= -) \w)", re.IGNORECASE)
_SHORT = re.compile(r"(AB|A|B|O)([PN])")
_LAST_WORD = re.compile(rf"(.+?)[ _,-]+(?i:{_LABEL})?\(?((?:AB|A|B|O|0)[PN]?)\)?")


def group_in(text: str, *, bare_codes: bool = False) -> str | None:
    """Return the group, such as "O-", that the whole text spells, or None.

    An ISBT 128 code counts without its barcode prefix only with `bare_codes`, since it looks like any number.
    """
    text = _plain(text)
    if found := _WHOLE_GROUP.fullmatch(text):
        return _group(found)
    if short := _SHORT.fullmatch(text.upper()):
        return short[1] + ("+" if short[2] == "P" else "-")
    if text.startswith("=%") or bare_codes:
        return _ISBT_CODES.get(text.removeprefix("=%").zfill(4))
    return None


def abo_in(text: str) -> str | None:
    """Return O, A, B or AB if the whole text spells an ABO group with no Rh, and otherwise None."""
    found = _WHOLE_ABO.fullmatch(_plain(text))
    return _abo(found["abo"]) if found else None


def rh_in(text: str) -> str | None:
    """Return "+" or "-" if the whole text spells an Rh type, and otherwise None."""
    text = _plain(text)
    found = _WHOLE_RH.fullmatch(text)
    return _sign(found["rh"]) if found else {"p": "+", "n": "-"}.get(text.lower())


@lru_cache(maxsize=4096)
def split_product(name: str) -> tuple[str, str | None]:
    """Split a product's name into the rest and its group, so that "O neg RBC" gives "RBC" and "O-".

    The group has no sign where the name gives only ABO, as plasma's often does. It is None if the name gives none.
    """
    text = _plain(name)
    if group := group_in(text):
        return "", group
    matches = list(_GROUP_IN_NAME.finditer(text))
    if len(matches) == 1 and (group := _group(matches[0])):
        spaced = " ".join(name.split())
        rest = re.sub(r"\( *\)|\[ *\]", "", f"{spaced[: matches[0].start()]} {spaced[matches[0].end() :]}")
        return re.sub(r",? ,", ",", " ".join(rest.split())).strip(" _,;:/-\N{EN DASH}"), group
    # A lone letter is a group only after a component: "Plasma A" has one, and "Product A" has none.
    if not matches and (last := _LAST_WORD.fullmatch(text)) and component_of(last[1]):
        return " ".join(name.split())[: last.end(1)], group_in(last[2]) or abo_in(last[2])
    return name, None


def product_name(name: str, group: str | None = None) -> str:
    """Return the name that a product has in every table, such as "RBC A+". `group` replaces the name's own."""
    rest, own = split_product(name)
    return f"{rest} {group or own}".strip() if group or own else name


def component_of(name: str) -> str | None:
    """Return the one of `COMPONENTS` that a product's name mentions, or None if it mentions none or is unclear."""
    named = {_COMPONENT_OF[word] for word in words_of(name) if word in _COMPONENT_OF}
    # "Platelets in plasma" and "plasma from whole blood" name what they are in or from as well.
    for source in ("whole_blood", "plasma"):
        if len(named) > 1 and not {"plasma", "cryoprecipitate"} <= named:
            named.discard(source)
    return named.pop() if len(named) == 1 and named <= set(COMPONENTS) else None


def is_same_product(one: str, other: str) -> bool:
    """Return whether two names give one component and group and nothing more, as "RBC" and "Red cells" do."""
    rests = [split_product(name)[0] for name in (one, other)]
    is_plain = all(word in _COMPONENT_OF or word in _NAME_PARTS for rest in rests for word in words_of(rest))
    # Frozen red cells are a product of their own, while plasma is frozen as a rule.
    is_frozen = component_of(one) != "plasma" and not _FROZEN.isdisjoint(words_of(f"{one} {other}"))
    return is_plain and not is_frozen and bool(component_of(one)) and parse_product(one) == parse_product(other)


def parse_product(name: str) -> tuple[str | None, str | None]:
    """Return the component and the group that a product's id gives. Either is None if the id does not say."""
    return component_of(name), split_product(name)[1]


def general_product(name: str, ids: Container[str]) -> str | None:
    """Return the id whose row holds for all groups of this product, as "RBC" does for "RBC A+", or None."""
    rest, group = split_product(name)
    if group is None:
        rest, _, last = name.rpartition(" ")
        group = last if last in ("O", "A", "B", "AB") else None
    return rest if group and rest in ids else None


def _plain(text: str) -> str:
    return " ".join(text[:200].split()).translate(_LOOKALIKES) if len(text) <= 200 else ""


def _group(found: re.Match[str]) -> str | None:
    abo = _abo(found["abo"])
    return abo and abo + _sign(found["rh"])


def _abo(text: str) -> str | None:
    """Return the ABO group of a letter, a numeral or both, or None if the two disagree."""
    groups = {_NUMERALS.get(word) or word.upper().replace("0", "O") for word in words_of(text)}
    return groups.pop() if len(groups) == 1 else None


def _sign(text: str) -> str:
    return "+" if text[0].lower() in "+pп" else "-"
