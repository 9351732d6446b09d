"""Columns of words: a row's status, an order's urgency and rank, and whether it is to be irradiated."""

import re
from collections.abc import Callable, Mapping
from dataclasses import replace

from engine.case import aliases
from engine.case.diagnostics import error
from engine.case.reading.cells.values import means_unknown
from engine.case.reading.files.grid import Cell, text_of
from engine.case.reading.frame import Column, Context, Frame
from engine.case.words import fold, folded, quoted, words_of

KEEP = "keep"
MOST_QUESTIONS = 12


def _words(text: str) -> set[str]:
    return {fold(word) for word in text.split(",")}


def _by_word(**lists: str) -> dict[str, str]:
    return {word: name for name, text in lists.items() for word in _words(text)}


_YES_NO = {folded(word): True for word in aliases.YES} | {folded(word): False for word in aliases.NO}
_NOT = _words("not, non, no, nicht, não, nao, sin, sem, pas, değil, un")
_PLAIN = _words("standard, normal, regular, routine, none, standart, rutin, estándar, padrão, ordinary, plain, std")
_URGENT = _words("""urgent, very urgent, urg, stat, emergency, emergent, emerg, asap, immediate, immediately, critical,
    life threatening, blue light, code red, massive transfusion, mtp, rush, cito, acil, çok acil, ivedi, hemen, urgente,
    muy urgente, urgencia, emergencia, extrema urgencia, inmediato, imediato, crítico, vital, urgence, urgence vitale,
    urgence vitale immédiate, immédiat, dringend, dringlich, notfall, eilig, eil, sofort, express""")
_ROUTINE = _PLAIN | _words("""elective, planned, scheduled, stock, stock order, replenishment, top up, standing,
    standing order, low, elektif, planlı, rutina, rutinario, ordinario, ordinaria, programado, programada, electivo,
    rotina, eletivo, eletiva, programmé, programmée, normale, courant, elektiv, geplant, regulär, planmäßig""")
_IRRADIATED = re.compile(r"irr|irrad|irradi(?:at|ad|e|ac).*|isinl(?:i|an.*|ama)|bestrahl.*|gamma|xray")
# A code in front and a time in brackets, as in "1 - STAT (60 min)", leave the word's sense as it is.
_TRIMMINGS = re.compile(r"^[Pp]?\d+ ?[-.:=)] ?(?=[^\W\d])| ?\([<\d][^()]*\)$")
_CANCELLED_BY = re.compile(r"(\w+) (?:by|por|par|pelo|pela|durch|vom) .+")
_WITH_REASON = re.compile(r"(.+?) ?(?: -|[(:,]) ?\w.*")
_INITIALS = {"e": True, "h": False, "s": True, "j": True, "o": True}
_LEVELS = _by_word(
    high="high, yüksek, alta, alto, haute, élevée, hoch",
    medium="medium, normal, standard, orta, media, medio, moyenne, normale, mittel",
    low="low, düşük, baja, bajo, baixa, baixo, basse, faible, niedrig",
)
_WEIGHTS = {"high": 3.0, "medium": 2.0, "low": 1.0}
_RANK = re.compile(r"(?:p|#|priority|rank)? ?(\d{1,4})(?:st|nd|rd|th|\.0?)?(?: ?[-=:(] ?[a-z].*)?")
_HIGHER_IS_FIRST = re.compile(
    r"(?<!\d)1 ?(?:=|is|:) ?(?:the )?(?:low|least|baj|baix|bas|faible|niedrig|(?:en )?dusuk)"
    r"|(?:[2-9]|10) ?(?:=|is|:) ?(?:the )?high"
)

_CANCELLED = """cancelled, canceled, cancel, void, voided, withdrawn, rejected, refused, declined, deleted, iptal,
    iptal edildi, reddedildi, cancelado, anulado, rechazado, rejeitado, recusado, annulé, refusé, rejeté, storniert,
    storno, abgesagt, abgelehnt, canc, cxl, vazgeçildi"""
_DELIVERED = """delivered, fulfilled, filled, completed, complete, done, closed, shipped, dispatched, sent, issued,
    transfused, used, teslim edildi, tamamlandı, gönderildi, karşılandı, kapalı, kullanıldı, entregado, completado,
    enviado, despachado, servido, cerrado, transfundido, entregue, concluído, atendido, livré, expédié, terminé,
    délivré, transfusé, geliefert, ausgeliefert, erledigt, abgeschlossen, versandt, ausgegeben, transfundiert"""
_OPEN = """live, vigente, current, due, to deliver, not delivered, undelivered, por entregar, à livrer,
    open, new, pending, active, confirmed, approved, accepted, requested, ordered, submitted, placed, waiting,
    in progress, processing, in process, hazırlanıyor, en proceso, em andamento, en cours, in bearbeitung,
    outstanding, unfilled, backorder, backordered, ok, açık, yeni, bekliyor, beklemede, bekleyen, onaylandı, aktif,
    abierto, nuevo, pendiente, confirmado, aprobado, activo, solicitado, aberto, em aberto, novo, pendente, aprovado,
    ativo, ouvert, nouveau, en attente, confirmé, validé, actif, offen, neu, ausstehend, bestätigt, aktiv, bestellt"""
_AVAILABLE = """available, availability, ok, ready, free, active, mevcut, uygun, müsait, hazır, aktif, disponible,
    libre, activo, disponível, ativo, actif, verfügbar, frei, aktiv"""
_UNAVAILABLE = "unavailable, inactive, pasif, indisponible, inactivo, indisponível, inativo, inactif, inaktiv"
_USABLE = f"""{_AVAILABLE}, in stock, released, usable, issuable, unreserved, in date, stokta, kullanılabilir, serbest,
    liberado, en stock, em estoque, libéré, freigegeben, auf lager"""
_UNUSABLE = _by_word(
    cancelled=_CANCELLED,
    unavailable=_UNAVAILABLE,
    quarantined="""quarantine, quarantined, in quarantine, on hold, hold, held, blocked, recalled, untested, karantina,
        karantinada, cuarentena, en cuarentena, bloqueado, quarentena, em quarentena, quarantaine, en quarantaine,
        bloqué, quarantäne, gesperrt""",
    reserved="""reserved, crossmatched, allocated, assigned, rezerve, ayrıldı, reservado, réservé, reserviert,
        gekreuzt""",
    expired="""expired, outdated, time expired, miadı dolmuş, miadı doldu, süresi dolmuş, caducado, vencido, périmé,
        expiré, abgelaufen, verfallen""",
    discarded="""discarded, wasted, destroyed, damaged, imha, imha edildi, desechado, descartado, détruit, verworfen,
        vernichtet""",
)
_STATUSES = {
    "orders": _by_word(keep=_OPEN, cancelled=_CANCELLED, delivered=_DELIVERED),
    "demand": _by_word(keep=f"{_OPEN}, {_DELIVERED}", cancelled=_CANCELLED),
    "stock": _UNUSABLE | _by_word(keep=_USABLE, issued=_DELIVERED),
    "supply": _UNUSABLE | _by_word(keep=f"{_USABLE}, confirmed, expected, planned, scheduled, received, arrived"),
    "vehicles": _by_word(
        keep=f"""{_AVAILABLE}, in service, operational, on duty, working, faal, hizmette, en servicio, operativo,
            em serviço, operacional, en service, opérationnel, einsatzbereit, in betrieb, im dienst""",
        unavailable=f"""{_UNAVAILABLE}, out of service, out of order, off road, off the road, vor, off duty, broken,
            broken down, maintenance, in maintenance, under maintenance, repair, in repair, under repair, workshop,
            in workshop, garage, in garage, retired,
            sold, bakımda, bakım, arızalı, tamirde, hizmet dışı, servis dışı, fuera de servicio,
            averiado, mantenimiento, en mantenimiento, taller, en taller, en reparación, fora de serviço, manutenção,
            em manutenção, avariado, hors service, en panne, en maintenance, en réparation, außer betrieb, defekt,
            werkstatt, in der werkstatt, wartung, in wartung, in reparatur""",
    ),
}


def urgency_of(text: str) -> bool | None:
    """Return True for a word such as STAT, False for one such as routine, and None for any other."""
    text = _TRIMMINGS.sub("", text)
    words, is_negated = _without_negation(text)
    if "".join(words) in _URGENT or (words and _URGENT.issuperset(words)):
        return not is_negated
    return False if fold(text) in _ROUTINE else None


def irradiation_of(text: str) -> bool | None:
    """Return True for a text that asks for irradiation, False for one such as standard, and None for any other."""
    words, is_negated = _without_negation(text)
    if any(map(_IRRADIATED.fullmatch, words)):
        # In a longer text, a "not" may belong to another word.
        return None if is_negated and len(words) > 1 else not is_negated
    is_denied = re.fullmatch(r"(?:un|non)(?:irradi|bestrahl).*|isinsiz|isinlanmamis", fold(text))
    return False if is_denied or fold(text) in _PLAIN else None


def status_of(text: str, table: str) -> str | None:
    """Return `KEEP` for a status under which a row counts, else why it does not, or None for an unknown word."""
    known = _STATUSES.get(table, {})
    text = _TRIMMINGS.sub("", text)
    word = fold(found[1] if (found := _CANCELLED_BY.fullmatch(folded(text))) else text)
    # Spanish, Portuguese and French participles agree with their noun.
    if status := known.get(word) or known.get(re.sub(r"a$", "o", word)) or known.get(word.removesuffix("e")):
        return status
    # A reason may follow, as in "Cancelled - duplicate".
    if (reason := _WITH_REASON.fullmatch(text)) and known.get(fold(reason[1])) in ("cancelled", "unavailable"):
        return known[fold(reason[1])]
    words, is_negated = _without_negation(text)
    is_denied = is_negated and table not in ("orders", "demand") and known.get("".join(words)) == KEEP
    return "unavailable" if is_denied else None


def _without_negation(text: str) -> tuple[list[str], bool]:
    words = words_of(text)
    rest = [word for word in words if word not in _NOT]
    return rest, len(rest) < len(words)


def _yes_or_no(text: str) -> bool | None:
    return _YES_NO.get(folded(text).removesuffix(".0"))


def drop_by_status(frame: Frame, context: Context) -> Frame:
    """Leave out the rows that are cancelled, already delivered or not available, and count them."""
    if frame.table.name not in _STATUSES:
        return frame
    frame = replace(frame, columns=tuple(_as_status(column, frame.table.name) for column in frame.columns))
    while column := frame.get("status") or frame.get("available"):
        answers = {"Keep these rows": KEEP, "Leave them out": "skip"}
        read = _status_reader(column, frame.table.name)
        statuses = _read_words(frame, column, context, read, "whether its rows count", answers)
        context.left_out.update(s.replace("skip", "excluded") for s in statuses if s and s != KEEP)
        frame = replace(frame, columns=tuple(each for each in frame.columns if each is not column))
        frame = frame.keep([status in (KEEP, None) for status in statuses])
    return frame


def _as_status(column: Column, table: str) -> Column:
    """Take a column of yes and no as a status if its header is one, as "Cancelled" is."""
    if column.answer or column.meaning not in ("", "reserve") or status_of(column.header, table) in (None, KEEP):
        return column
    # Under such a header, 0 and 1 may be counts of units.
    texts = set(map(text_of, set(column.cells))) - {""}
    is_flag = texts and all(_yes_or_no(text) is not None and not text.isdecimal() for text in texts)
    return replace(column, meaning="status") if is_flag else column


def _status_reader(column: Column, table: str) -> Callable[[str], str | None]:
    """Return what reads a column's cells. A yes takes its sense from the header, as under "Cancelled?"."""
    header = " ".join(word for word in words_of(column.header) if word not in ("is", "today", "mi", "y", "n"))
    if_yes = status_of(header, table) or (
        KEEP if column.meaning == "available" and not _NOT & set(words_of(header)) else None
    )
    if_no = "unavailable" if if_yes == KEEP else if_yes and KEEP
    texts = set(map(text_of, set(column.cells))) - {""}

    def read(text: str) -> str | None:
        if not text:
            # Where only the available rows are ticked, a blank could mean either.
            return None if if_yes == KEEP and any(map(_yes_or_no, texts)) else KEEP
        answer = _INITIALS.get(text.lower(), _yes_or_no(text)) if if_yes else _yes_or_no(text)
        return status_of(text, table) if answer is None else if_yes if answer else if_no

    return read


def read_order_words(frame: Frame, context: Context) -> Frame:
    """Turn the orders' words for urgency and irradiation into yes and no. One column may hold both."""
    if frame.table.name != "orders":
        return frame
    priority = frame.get("priority") or frame.get("rank")
    if priority and any(
        urgency_of(text_of(cell)) is not None and fold(text_of(cell)) not in _LEVELS for cell in set(priority.cells)
    ):
        frame = frame.with_column(replace(priority, meaning="urgent"), instead_of=priority)
    frame = _irradiation_in_names(frame, context)
    readers = {"urgent": urgency_of, "irradiated": irradiation_of}
    for column in [column for column in frame.columns if column.meaning in readers]:
        if all(_is_blank(cell) or _yes_or_no(text_of(cell)) is not None for cell in set(column.cells)):
            continue
        other = "irradiated" if column.meaning == "urgent" else "urgent"
        read = _flag_reader(readers[column.meaning], readers[other])
        answers = {f"It is {column.meaning}": "yes", f"It is not {column.meaning}": "no"}
        flags = _read_words(frame, column, context, read, f"whether such an order is {column.meaning}", answers)
        frame = replace(frame, columns=tuple(each for each in frame.columns if each is not column))
        frame = with_flags(frame, replace(column, cells=[flag or "" for flag in flags]))
        if any(others := [readers[other](text_of(cell)) for cell in column.cells]):
            frame = with_flags(frame, Column(other, ["yes" if flag else "" for flag in others], other))
    return frame


def _irradiation_in_names(frame: Frame, context: Context) -> Frame:
    """Read "RBC (irradiated)" as an order for RBC to be irradiated, if the stock has only the plain product."""
    product = frame.get("product")
    plain: dict[Cell, Cell] = {}
    for name in {cell for cell in product.cells if isinstance(cell, str)} if product else ():
        rest = " ".join(word for word in name.split() if not irradiation_of(word)).strip(" ,-")
        if irradiation_of(name) and rest in context.stocked and not any(map(irradiation_of, context.stocked)):
            plain[name] = rest
    if not product or not plain:
        return frame
    context.notes.append("Orders whose product's name says irradiated are filled from plain stock, and irradiated.")
    frame = with_flags(frame, Column("irradiated", ["yes" * (cell in plain) for cell in product.cells], "irradiated"))
    return frame.with_column(replace(product, cells=[plain.get(cell, cell) for cell in product.cells]))


def with_flags(frame: Frame, flags: Column) -> Frame:
    """Add a yes/no column. If the frame has one of that meaning already, a yes in either counts."""
    if old := frame.get(flags.meaning):
        cells = [new if new == "yes" or cell == "" else cell for cell, new in zip(old.cells, flags.cells, strict=True)]
        flags = replace(old, cells=cells)
    return frame.with_column(flags)


def _flag_reader(own: Callable[[str], bool | None], other: Callable[[str], bool | None]) -> Callable[[str], str | None]:
    def read(text: str) -> str | None:
        if _is_blank(text):
            return ""
        # Among words, a 1 may as well be the first of several ranks.
        flag = next((f for f in (own(text), None if text.isdecimal() else _yes_or_no(text)) if f is not None), None)
        if flag is None and other(text) is not None and len(words_of(text)) == 1:
            flag = False
        return None if flag is None else "yes" if flag else "no"

    return read


def _is_blank(cell: Cell) -> bool:
    return cell in ("", "-", "--", "\N{EN DASH}", "\N{EM DASH}") or fold(text_of(cell)) == "na"


def _read_words(
    frame: Frame, column: Column, context: Context,
    read: Callable[[str], str | None], doubt: str, answers: Mapping[str, str],
) -> list[str | None]:  # fmt: skip
    """Read each cell of a column, and ask once about each word that neither `read` nor an earlier answer settles."""
    values: dict[Cell, str | None] = {}
    asked = 0
    for cell in dict.fromkeys(column.cells):
        text = text_of(cell)
        name = f"{column.header}: {text or 'blank'}"
        answer = frame.sheet.meanings.get(name)
        values[cell] = answer if answer in answers.values() else read(text)
        if values[cell] is None and (asked := asked + 1) <= MOST_QUESTIONS:
            row = frame.rows[column.cells.index(cell)]
            found = f"The column {quoted(column.header)} has {quoted(text) if text else 'a blank'}, first in row {row}"
            context.ask(frame, name, f"{found}, which does not say {doubt}. Say which, or correct it.", answers)
    return [values[cell] for cell in column.cells]


def read_ranks(frame: Frame, context: Context) -> Frame:
    """Turn ranks, where 1 comes first, and words such as high and low into priorities, where more comes first."""
    rank, priority = frame.get("rank"), frame.get("priority")
    column = rank or priority
    if column is None or "priority" not in frame.table.columns or (rank and priority):
        return frame
    texts = {cell: folded(text_of(cell)) for cell in set(column.cells) if cell != "" and not means_unknown(cell)}
    weights: dict[Cell, float]
    if texts and all(fold(text) in _LEVELS for text in texts.values()):
        weights = {cell: _WEIGHTS[_LEVELS[fold(text)]] for cell, text in texts.items()}
        how = "high is worth 3, medium 2 and low 1"
    elif rank or (texts and all(re.fullmatch(r"p ?\d|\d(?:st|nd|rd|th)", text) for text in texts.values())):
        weights = {cell: float(found[1]) for cell, text in texts.items() if (found := _RANK.fullmatch(text))}
        for cell in texts.keys() - weights.keys():
            message = f"{quoted(text_of(cell))} is not a rank. Write a whole number, with 1 for the first."
            context.problems.append(
                error(message, frame.table.name, frame.rows[column.cells.index(cell)], column.header)
            )
        how = "the highest number comes first"
        if not _HIGHER_IS_FIRST.search(folded(column.header)):
            # A blank is worth 1, and must not tie with the last rank.
            last = max(weights.values(), default=0) + ("" in column.cells)
            weights, how = {cell: last + 1 - place for cell, place in weights.items()}, "the lowest number comes first"
    else:
        return frame
    context.notes.append(f"The column {quoted(column.header)} of {frame.table.name} was read as a priority: {how}.")
    cells: list[Cell] = [weights.get(cell, "") for cell in column.cells]
    return frame.with_column(replace(column, cells=cells, meaning="priority"), instead_of=column)
