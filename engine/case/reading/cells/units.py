"""The words for units of measure, as headers, titles and cells state them."""

import re
from functools import lru_cache
from typing import Literal, NamedTuple

from engine.case.words import folded, words_of

Measure = Literal["period", "distance", "duration", "volume", "count"]


class Unit(NamedTuple):
    """A unit of measure. Its `size` is in days, km, minutes, mL or units of blood, as `measure` says."""

    measure: Measure
    name: str
    size: float


_SPELLINGS = {
    Unit("period", "day", 1): "d day days daily gün günlük günde día días diario diaria diarias diarios jour jours "
    "quotidien quotidienne journalier journalière tag tage täglich tägliche täglicher",
    Unit("period", "week", 7): "w wk week weeks weekly hafta haftalık haftada semana semanas semanal semanales "
    "semanais semaine semaines hebdo hebdomadaire woche wochen wöchentlich wöchentliche wöchentlicher",
    Unit("period", "fortnight", 14): "fortnight fortnightly",
    Unit("period", "month", 365 / 12): "mo mth month months monthly ay aylık ayda mes meses mensual mensuales mensal "
    "mensais mois mensuel mensuelle mensuels mensuelles monat monate monatlich monatliche monatlicher",
    Unit("period", "quarter", 365 / 4): "qtr quarter quarterly çeyrek trimestre trimestral trimestriel trimestrielle "
    "quartal",
    Unit("period", "year", 365): "y yr pa year years yearly annual annually annum yıl yıllık yılda senelik año años "
    "anual anuales anuais an année annuel annuelle annuels annuelles jahr jahre jährlich jährliche jährlicher",
    Unit("distance", "km", 1): "km kms kilometre kilometres kilometer kilometers kilometern kilómetros quilômetros",
    Unit("distance", "miles", 1.609344): "mi mil mile miles mileage millas milhas milles meilen",
    Unit("distance", "metres", 0.001): "m metre metres meter meters metern metros",
    Unit("duration", "minutes", 1): "min mins minute minutes dk dakika minuto minutos minuten",
    Unit("duration", "hours", 60): "h hr hrs hour hours sa saat hora horas heure heures std stunde stunden",
    Unit("duration", "seconds", 1 / 60): "s sec secs second seconds sn saniye seg segundos secondes sek sekunden",
    Unit("volume", "mL", 1): "ml cc millilitre millilitres milliliter milliliters mililitre mililitros",
    Unit("volume", "litres", 1000): "l lt litre litres liter liters litro litros",
    Unit("count", "thousands", 1000): "000s thousand thousands milliers milhares tausend tsd",
    Unit("count", "units", 1): "u unit units bag bags pack packs dose doses each ea pcs ünite adet torba unidad "
    "unidade unidades bolsa bolsas unités poche poches einheit einheiten beutel stück konserven",
}
_UNITS = {folded(word): unit for unit, words in _SPELLINGS.items() for word in words.split()}
UNITS = {unit.name: unit for unit in _SPELLINGS}

PER = {"per", "a", "in", "en", "em", "por", "par", "pro", "je", "al", "ao", "x"}
"""The words that stand between a quantity and its unit."""
# These are also initials or common words, so they count only where a unit is expected.
_SHORT = {word for word in _UNITS if len(word) == 1} | {"an", "pa", "mo", "mi", "mil", "sa", "sn", "lt", "cc", "std"}
# German joins the period to the noun, as in Jahresbedarf.
_COMPOUND = re.compile(r"\b(jahr|monat|woche|tag|quartal)(?:es|s|n)(?=bedarf|verbrauch|menge|nachfrage)")
_NO_UNIT = re.compile(
    r"\b(?:rush|peak|working|opening|office|night|of|yogun|mesai) (?:hours?|saat)|\b(?:horas?|heures?) (?:de )?"
    r"(?:punta|pico|ponta|pointe|creuses)|\bkm ?/ ?h\b|\bmiles (?:per|an) hour|\bmiles de\b|\bstd\.? ?dev"
    r"|(?<![\w.,])\d{1,3}(?:[.,]\d+)?[ -]?(?!0*s\b)[a-z]{2,}|'s\b|\(s\)(?<=[a-z]\(s\))"
)


def _plain(text: str) -> str:
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", text[:300])
    return _COMPOUND.sub(r"\1 ", folded(spaced)).replace("p.a.", "pa").replace("'000", " thousands ")


@lru_cache(maxsize=5000)
def units_in(text: str) -> tuple[Unit, ...]:
    """Return every unit that a header, a title or a cell states. The "hour" of "rush hour" is none."""
    several = re.fullmatch(r"(?:per )?([1-9]\d{0,2})[ -]?([a-z]{3,})", _plain(text))
    if several and (unit := _UNITS.get(several[2])) and unit.measure == "period":
        return (Unit("period", f"{several[1]}-{unit.name} period", int(several[1]) * unit.size),)
    plain = _NO_UNIT.sub(" ", _plain(text)).strip()
    found = []
    for match in re.finditer(r"[^\W_]+", plain):
        if (word := match[0]) not in _UNITS:
            continue
        before, after = plain[: match.start()].rstrip(), plain[match.end() :].lstrip()
        is_led = not before or before[-1] in "([/_," or before.split()[-1] in PER or word in ("pa", "mi", "cc")
        if word not in _SHORT or (is_led and after.removeprefix(".")[:1] in ("", ")", "]")):
            found.append(_UNITS[word])
    return tuple(dict.fromkeys(found))


def unit_in(text: str, measure: Measure | None = None) -> Unit | None:
    """Return the unit that a text states, of one measure if that is given; None if it states none or several.

    "Demand (units a month)" gives a month, since plain units are returned only when nothing else is stated.
    """
    found = [unit for unit in units_in(text) if measure in (None, unit.measure)]
    found = [unit for unit in found if unit.name != "units"] or found
    return found[0] if len(found) == 1 else None


def without_units(text: str) -> str:
    """Return the words of a header other than its units: "Annual demand (mL)" gives "demand"."""
    return " ".join(word for word in words_of(_plain(text)) if word not in _UNITS and word not in PER)


def is_only_a_unit(text: str) -> bool:
    """Return whether a cell states a unit and nothing else, as "mL" and "units per month" do."""
    return bool(units_in(text)) and not without_units(text).strip("0123456789")


def without_period(header: str) -> str:
    """Return a header as typed, less the period at its start or end: "RBC per year" gives "RBC"."""
    words = re.findall(r"[^\s/()]+", header)
    kept = [word for word in words if not (len(word) > 1 and unit_in(word, "period"))]
    if len(kept) == len(words) or not kept:
        return header
    return " ".join(kept[:-1] if kept[-1] in PER else kept)
