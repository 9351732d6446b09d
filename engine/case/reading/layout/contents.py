"""What a column's cells look like, whatever its header says."""

import datetime
import re
from collections.abc import Callable, Sequence
from functools import cached_property

from engine.case import aliases
from engine.case.blood import group_in
from engine.case.reading.cells.dates import date_readings
from engine.case.reading.cells.values import means_unknown
from engine.case.reading.files.grid import Cell, text_of
from engine.case.words import fold, folded, words_of

_SAMPLE = 200


def _any_word(stems: str) -> Callable[[str], object]:
    """Return a test for a short text with one of these words. A star stands for any ending."""
    pattern = re.compile(rf"\b(?:{'|'.join(stems.split())})\b".replace("*", r"\w*"))
    return lambda text: len(words := words_of(text)) <= 5 and pattern.search(" ".join(words))


def _one_of(texts: Sequence[str]) -> Callable[[str], object]:
    known = set(map(folded, texts))
    return lambda text: folded(text) in known


def _is_date(text: str) -> bool:
    return not _NUMBER.fullmatch(text) and bool(date_readings(text))


_NUMBER = re.compile(r"[-+]?\d[\d.,]*")
_CLOCK = r"\d\d?[:h][0-5]\d(?::\d\d)?(?: ?(?:[ap]\.?m\.?|hs?|hrs))?|\d\d? ?[ap]m"
_CLOCK += r"|\d\d?(?:[:.][0-5]\d)? ?uhr"
_RH = r"(?:rh ?d? ?)?\(?(?:[-+\N{MINUS SIGN}\N{EN DASH}](?:ve)?|po[sz]\w*|neg\w*)\)?"
_SPAN = r"min\w*|h|hrs?|hours?|saat|dk|dakika|horas?|heures?|std|stunden?"

KINDS: dict[str, Callable[[str], object]] = {
    "group": lambda text: len(text) < 25 and not _NUMBER.fullmatch(text) and group_in(text),
    "abo": _one_of(("A", "B", "AB", "O", "0")),
    "rh": lambda text: re.fullmatch(_RH, folded(text)),
    "urgency": _any_word(
        """stat asap urgen* emergen* routin* rutin* rotina elective electiv* eletiv* elektiv immediate* inmediat*
        imediat* acil cito notfall dringend eilig sofort programad* programme* critical express"""
    ),
    "irradiation": _any_word("irr irrad* isinl* bestrahl* unbestrahl* nonirrad*"),
    "status": _any_word(
        """cancel* void* open pending closed complete* delivered fulfilled filled dispatched shipped rejected
        approved confirmed hold draft quarantin* reserved available unavailable crossmatched allocated expired
        recalled iptal beklemede bekliyor acik onaylandi teslim karantina* rezerve anulad* pendiente pendente
        entregad* entregue abiert* abert* cuarentena quarentena reservad* disponi* annule* livree? attente quarantaine
        storniert offen geliefert gesperrt reserviert verfugbar maintenance repair workshop broken bakim* arizali
        taller averiad* manutencao panne werkstatt defekt"""
    ),
    "movement": _any_word(
        """issue issued issues return* discard* wast* transfused received receipt cikis iade imha giris salida entrada
        devol* devuelt* descart* desech* saida sortie retour* detruit* destruction ausgabe ausgegeben ruckgabe
        rucknahme verworfen verwurf iss rtn"""
    ),
    "unit": lambda text: re.fullmatch(
        r"ml|cc|l|lit(?:re|er|ro)s?|mil+ilit\w+|units?|bags?|packs?|pools?|doses?|box(?:es)?|unite|unites|adet|torba"
        r"|unidade?s?|bolsas?|poches?|einheit(?:en)?|beutel",
        folded(text),
    ),
    "period": lambda text: re.fullmatch(
        r"(?:per|a|por|par|pro)?(?:day|daily|week|weekly|month|monthly|quarter|quarterly|year|yearly|annual|gun|gunluk"
        r"|hafta|haftalik|ay|aylik|yil|yillik|dia|diario|semana|semanal|mes|mensu?al|ano|anual|jour|semaine|mois|annee"
        r"|tag|woche|monat|jahr)",
        fold(text),
    ),
    "product": _any_word(" ".join(fold(word) for words in aliases.COMPONENTS.values() for word in words)),
    "hospital": _any_word(
        "hosp* hopital hastane* clini* klinik* *krankenhaus infirmary centre center centro hemocentro chu merkezi"
    ),
    "clock": re.compile(_CLOCK, re.IGNORECASE).fullmatch,
    # These are times only under a header that says so.
    "bare_clock": re.compile(r"(?:[01]?\d|2[0-3])(?:[.,][0-5]\d|h)|(?:[01]\d|2[0-3])[0-5]\d").fullmatch,
    "clock_span": re.compile(rf"(?:{_CLOCK}) ?(?:-|–|to|a|à|bis) ?(?:{_CLOCK})", re.IGNORECASE).fullmatch,
    "date_and_clock": re.compile(rf"\d.{{5,11}}[ T](?!0?0:00)(?:{_CLOCK}).{{0,7}}", re.IGNORECASE).fullmatch,
    "duration": re.compile(rf"\D{{0,10}}\d[\d.,]* ?(?:{_SPAN})", re.IGNORECASE).fullmatch,
    "volume": re.compile(r"\d[\d.,]* ?(?:ml|cc|l)", re.IGNORECASE).fullmatch,
    "date": _is_date,
    "yesno": _one_of((*aliases.YES, *aliases.NO)),
    "number": _NUMBER.fullmatch,
}
"""A test for each kind of text. It only has to notice the kind: the step that uses a column reads it exactly."""


class Contents:
    """The different texts of one column, of which a long column gives a sample."""

    def __init__(self, cells: Sequence[Cell]) -> None:
        self._cells = cells

    @cached_property
    def texts(self) -> list[str]:
        """The texts in the order of the rows, without blanks and stand-ins such as "n/a"."""
        distinct = list(dict.fromkeys(self._cells))
        sample = distinct[:: len(distinct) // _SAMPLE + 1]
        return [_text(cell) for cell in sample if cell != "" and (cell == "-" or not means_unknown(cell))]

    def of_kind(self, *kinds: str) -> list[str]:
        """Return the texts that are of any of these kinds."""
        return [text for text in self.texts if any(KINDS[kind](text) for kind in kinds)]

    def share(self, *kinds: str) -> float:
        """Return the share of the texts that are of any of these kinds."""
        texts = [text for text in self.texts if text != "-" or "rh" in kinds]
        return len(self.of_kind(*kinds)) / len(texts) if texts else 0.0

    @property
    def is_yes_no(self) -> bool:
        """Whether these are yes and no, or their initials in one language."""
        return self.share("yesno") == 1 or {text.lower() for text in self.texts} in map(set, ("eh", "sn", "jn", "on"))

    @property
    def is_abo(self) -> bool:
        """Whether these are ABO groups. A and B alone could as well be two shelves."""
        return self.share("abo") > 0.7 and len(self.texts) > 1 and any(t.upper() in ("O", "AB") for t in self.texts)


def _text(cell: Cell) -> str:
    return cell.isoformat(" ", "minutes") if isinstance(cell, datetime.datetime) else text_of(cell)[:100]
