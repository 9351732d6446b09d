"""Rows that would count the same units twice: repeated exports, totals, other movements and longer periods."""

import math
import re
from collections import Counter, defaultdict
from dataclasses import replace

import numpy as np

from engine.case.diagnostics import warning
from engine.case.reading.cells.conversion import figures_of, states_units
from engine.case.reading.cells.units import unit_in
from engine.case.reading.files.grid import Cell, text_of
from engine.case.reading.frame import Column, Context, Frame
from engine.case.reading.layout.adding_up import unit_numbers
from engine.case.reading.layout.totals import drop_totals
from engine.case.words import listed, quoted, words_of

_REPEATED = "repeated rows"
_EVERY_ROW = "all rows"
_USE = "issued and used"

# The first that fits wins, so "issued and returned" is a return and "not transfused" is no use.
_MOVEMENTS = {name: re.compile(rf"\b(?:{stems})") for name, stems in {
    "unused": r"not\b|non\b|nao\b|nicht|no \w+ad[oa]s?\b|un(?:used|met|filled)|cancel|void|iptal|annul|anulad|storn"
    r"|short|stockouts?\b|reaction|patients?\b|rate\b|percent",
    "returned": r"return|rtn\b|iade|devol|devuel|retour|retorn|ruck(?:gabe|nahme|lauf)|zuruck",
    "discarded": r"discard|wast|expir|outdat|destr|dispos|imha|miad|descart|desech|caduc|vencid|perd|perim|detrui"
    r"|jete|verw[ou]rf|verfall|vernicht|entsorg",
    "stock": r"stock|stok|inventor|inventa|balance|on hand|existencia|estoque|saldo|bestand",
    "other": r"cross ?match|reserv|adjust|quarant|tested|ajuste",
    "requested": r"request|order|demand|talep|isten|istem|solicit|pedid|command|bestell|angeford",
    "received": r"recei|collect|donat|in$|giris|gelen|entrad|recib|receb|recu|recep|entree|eingang",
    "used": r"transfus|transfuz|transfund|used\b|usage|use$|consum|consomm|utili[sz]|kullan|verbrauch",
    "issued": r"issu|iss$|out$|deliver|dispatch|dispens|distribu|supplied|shipped|sent\b|cikis|cikan|verilen|teslim"
    r"|sevk|salida|saida|entreg|despach|envi|expedi|emiti|sortie|livr|delivr|cession|ausg[ae]|abgabe|geliefert"
    r"|lieferung",
}.items()}  # fmt: skip
_WANTED = {
    "demand": {"issued", "used"},
    "orders": {"requested"},
    "stock": {"stock"},
    "supply": {"received"},
}


def drop_double_counts(frame: Frame, context: Context) -> Frame:
    """Leave out the rows that repeat what others say, or that count something else than the table does."""
    if frame.table.name not in _WANTED:
        return drop_totals(frame, context) if frame.table.name in ("sites", "vehicles", "products") else frame
    frame = drop_totals(_drop_repeats(frame, context), context)
    for at in reversed(range(len(frame.columns))):
        frame = _keep_one_movement(frame, frame.columns[at], context)
    return _keep_one_period(frame, context) if frame.table.name == "demand" else frame


def _drop_repeats(frame: Frame, context: Context) -> Frame:
    """Find an export that was pasted twice. Two equal rows alone may well be two true orders or issues."""
    answer = frame.sheet.meanings.get(_REPEATED, "")
    if answer in ("keep", "ignore") or not frame.rows:
        return frame
    hashes = np.fromiter(map(hash, zip(*(c.cells for c in frame.columns), strict=True)), np.int64, len(frame.rows))
    _, firsts, kinds = np.unique(hashes, return_index=True, return_inverse=True)
    if len(firsts) == len(hashes):
        return frame
    first = firsts[kinds].tolist()
    if numbered := unit_numbers(frame):
        repeats = [row for row, earlier in enumerate(first) if earlier != row and numbered.cells[row] != ""]
    else:
        repeats = _repeated_runs(frame, first) or _all_doubled(frame, first)
    if not repeats:
        return frame
    start, end = frame.rows[repeats[0]], frame.rows[repeats[-1]]
    which = f"Rows {start} to {end}" if end - start < len(repeats) > 1 else f"{len(repeats):,} rows, from row {start},"
    found = f"{which} repeat earlier rows in every column" if len(repeats) > 1 else f"Row {start} repeats another"
    if not (answer == "drop" or numbered or _has_serial(frame, len(firsts))):
        options = {"Leave the repeats out": "drop", "They are all real": "keep"}
        context.ask(frame, _REPEATED, f"{found}, as if an export was pasted twice. Should they count?", options)
        return frame
    context.ask(frame, _REPEATED, f"{found}, and were counted once.", {"Count them again": "keep"}, stop=False)
    context.left_out["repeated"] += len(repeats)
    dropped = set(repeats)
    return frame.keep([row not in dropped for row in range(len(first))])


def _repeated_runs(frame: Frame, first: list[int]) -> list[int]:
    """Return the rows that repeat a run of earlier ones, in the same order and too long to be chance."""
    date = frame.get("date") or frame.get("day")
    repeats: list[int] = []
    row = distinct = 0
    while row < len(first):
        start, length = first[row], 0
        while start + length < row and row + length < len(first) and first[start + length] == first[row + length]:
            length += 1
        distinct += start == row
        if length > 1:
            kinds = len(set(first[row : row + length]))
            days = len(set(date.cells[row : row + length])) if date else 1
            is_whole = kinds == distinct and (kinds > 2 or 2 * length == len(first))
            # A round that is repeated within one day of a longer log is ordinary.
            is_round = date is not None and days == 1 and date.cells[row] != date.cells[-1]
            if not is_round and (is_whole or kinds >= (4 if days > 1 and length > 5 else 8)):
                repeats += range(row, row + length)
        row += max(length, 1)
    return repeats


def _all_doubled(frame: Frame, first: list[int]) -> list[int]:
    """Return the second copies in a table that was pasted twice and then sorted."""
    counts = Counter(first)
    if len(counts) < 4 or set(counts.values()) != {2} or not (frame.get("units") or frame.get("demand")):
        return []
    return [row for row, earlier in enumerate(first) if earlier != row]


def _has_serial(frame: Frame, distinct: int) -> bool:
    """Return whether a column gives each distinct row a code of its own, so that a repeat is the same event."""
    codes = (set(map(text_of, column.cells)) for column in frame.columns if column.meaning in ("", "id"))
    return any(len(own) == distinct and all(re.search(r"\d", text) for text in own) for own in codes)


def _movement(label: str) -> str:
    """Return what a label counts, or "" if it is unknown or may be read in two ways, as "Stock out" may."""
    words = " ".join(words_of(label))
    # "Issued from stock" is an issue, so the words before a preposition are tried first.
    for text in (re.split(r" (?:from|to|on|for|by|del?|do|du|aus|an|a) ", words)[0], words):
        if found := [name for name, stems in _MOVEMENTS.items() if stems.search(text)]:
            is_mixed = found[0] in ("stock", "requested", "received") and found[-1] in _WANTED["demand"]
            return "" if is_mixed or "transfer" in text else found[0]
    return ""


def _keep_one_movement(frame: Frame, column: Column, context: Context) -> Frame:
    """Keep only the rows that count what the table is about, if a column tells issues from returns or stock."""
    table, is_known = frame.table.name, column.meaning in ("movement", "indicator")
    is_known |= not column.meaning and column.answer != "" and column.answer in (_EVERY_ROW, _USE, *column.cells)
    if not is_known and (table != "demand" or column.meaning not in ("", "status")):
        return frame
    if len(cells := set(column.cells)) > (500 if is_known else 12):
        return frame
    kinds = {text_of(cell): _movement(text_of(cell)) for cell in sorted(cells, key=text_of)}
    wanted = [label for label, kind in kinds.items() if kind in _WANTED[table]]
    if not is_known and not (wanted and "" not in kinds and 2 * sum(map(bool, kinds.values())) > len(kinds)):
        return frame
    chosen = [label for label in kinds if label and words_of(label) == words_of(column.answer)]
    chosen = chosen or {_EVERY_ROW: list(kinds), _USE: wanted}.get(column.answer, [])
    # Under an unknown header, "Stock" beside "Transfusion" may be the purpose of an issue.
    is_doubtful = (
        not is_known and len(wanted) < len(kinds) and not {"returned", "discarded", "unused"} & {*kinds.values()}
    )
    if not chosen and (is_doubtful or not wanted or not all(kinds.values()) or _overlap(wanted, kinds)):
        options = {f"Only {quoted(label)}": label for label in [*wanted, *kinds][:8] if label}
        options |= {"Issued and used, added up": _USE} if len(wanted) > 1 and table == "demand" else {}
        message = f"{quoted(column.header)} says what each row counts: {listed(map(quoted, kinds))}."
        context.ask(frame, column.header, f"{message} Which are {table}?", options | {"All, added up": _EVERY_ROW})
        chosen = wanted[:1] or list(kinds)[:1]
    elif others := [label for label in kinds if label not in (chosen or wanted)]:
        used, unused = (listed(map(quoted, labels)) for labels in (chosen or wanted, others))
        message = f"By {quoted(column.header)}, only {used} counts as {table}. Not added or subtracted: {unused}."
        context.problems.append(warning(message, table, frame.sheet.header_row, column.header))
        context.notes.append(message)
    kept = {cell for cell in cells if text_of(cell) in (chosen or wanted)}
    for cell, count in Counter(column.cells).items():
        if cell not in kept:
            kind = kinds[text_of(cell)]
            context.left_out[kind if kind in ("returned", "discarded") else "other"] += count
    rest = replace(frame, columns=tuple(other for other in frame.columns if other is not column))
    return _without_signs(rest.keep([cell in kept for cell in column.cells]))


def _overlap(labels: list[str], kinds: dict[str, str]) -> bool:
    """Return whether one label may include another, as "issued" does "transfused" and "issued at night"."""
    words = [set(words_of(label)) for label in labels]
    return len({kinds[label] for label in labels}) > 1 or any(a < b for a in words for b in words)


def _without_signs(frame: Frame) -> Frame:
    """A ledger writes what goes out as a negative number."""
    units = frame.get("units")
    if not units or not all(text_of(cell).startswith(("-", "\N{MINUS SIGN}")) for cell in set(units.cells) - {""}):
        return frame
    cells: list[Cell] = [-cell if isinstance(cell, float) else text_of(cell)[1:] for cell in units.cells]
    return frame.with_column(replace(units, cells=cells))


def _keep_one_period(frame: Frame, context: Context) -> Frame:
    """Keep the shortest period of a history that also has rows for weeks or months, if those only repeat it."""
    figure = frame.get("units") or frame.get("demand")
    for column in filter(states_units, frame.columns) if figure and frame.get("date") else ():
        periods = {cell: unit_in(text_of(cell), "period") for cell in set(column.cells)}
        names = [unit.name for unit in sorted({u for u in periods.values() if u}, key=lambda unit: unit.size)]
        if len(names) < 2 or figure is None:
            continue
        # A row that names no period is an ordinary one.
        own = [unit.name if (unit := periods[cell]) else names[0] for cell in column.cells]
        site = frame.get("site")
        sums: dict[Cell, dict[str, float]] = defaultdict(lambda: defaultdict(float))
        for at, value in enumerate(figures_of(frame, figure)):
            sums[site.cells[at] if site else ""][own[at]] += value or 0
        agree = all(not s[name] or math.isclose(s[name], s[names[0]]) for s in sums.values() for name in names)
        chosen = column.answer if column.answer in names else names[0]
        found = f"{quoted(column.header)} mixes rows for a {' and a '.join(names)}"
        if agree or column.answer in names:
            message = f"{found}. Only those for a {chosen} were used."
            context.problems.append(warning(message, "demand", frame.sheet.header_row, column.header))
        else:
            message = f"{found}, and their sums differ. Choose one kind, or give each site's figures in the same one."
            context.ask(frame, column.header, message, {f"Only the rows for a {name}": name for name in names})
        context.left_out["other"] += len(own) - own.count(chosen)
        return frame.keep([name == chosen for name in own])
    return frame
