"""Cells that name a row of another table, and the keys that must be unique for that to work."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace

from engine.case.blood import product_name, split_product
from engine.case.diagnostics import Diagnostic, Fix, error
from engine.case.reading.cells.columns import Columns
from engine.case.words import folded, nearest, quoted

# Each suggestion scans the whole table; a file of unknown names must not take quadratic time.
MOST_COMPARISONS = 100_000
_DASHES = str.maketrans("\N{MINUS SIGN}\N{EN DASH}\N{HYPHEN}\N{NON-BREAKING HYPHEN}", "----")


class Directory:
    """Finds a row of a table by its id or its name."""

    def __init__(self, columns: Columns) -> None:
        self.table = columns.table.name
        ids = columns.values["id"]
        self.ids = dict.fromkeys(id for id in ids if id is not None)
        self._names = [name for name in columns.values.get("name", ()) if name]
        self._loose: list[dict[str, set[str]]] = [defaultdict(set), defaultdict(set)]
        for lookup, words in zip(self._loose, (ids, columns.values.get("name", ())), strict=True):
            for id, word in zip(ids, words, strict=False):
                if id is not None and word:
                    lookup[self._key(word)].add(id)
        self._comparisons = 0
        self.rows = dict(zip(ids, columns.rows, strict=True))

    def matches(self, text: str) -> set[str]:
        """Return the ids that the text could mean: exactly, else as a loosely spelt id, else as a name."""
        if text in self.ids:
            return {text}
        word = self._key(text)
        return self._loose[0].get(word) or self._loose[1].get(word) or self._groups_of_a_product(text)

    def _key(self, text: str) -> str:
        return _product_key(text) if self.table == "products" else match_key(text)

    def _groups_of_a_product(self, text: str) -> set[str]:
        """A row for RBC holds for all its groups, so "rbc A+" is found as "RBC A+"."""
        if self.table != "products":
            return set()
        rest, group = split_product(text)
        if group is None and text.endswith((" O", " A", " B", " AB")):
            rest, group = text.rsplit(" ", 1)
        ids = self._loose[0].get(match_key(rest), ()) if group else ()
        return {f"{id} {group}" for id in ids}

    def find(self, text: str) -> str | None:
        """Return the one id that the text means, or None if it fits no row or several."""
        matches = self.matches(text)
        return next(iter(matches)) if len(matches) == 1 else None

    def no_match_error(self, text: str) -> Diagnostic:
        """Return the error for a text that names no single row, with a suggestion if one is close."""
        if matches := self.matches(text):
            return error(f"{quoted(text)} fits {len(matches)} rows of {self.table}. Write the exact id instead.")
        self._comparisons += len(self.ids)
        near = nearest(text, self._candidates(text)) if self._comparisons <= MOST_COMPARISONS else None
        fix = f"Did you mean {quoted(near)}?" if near else "Add it there, or correct this cell."
        meant = self.find(near) if near else None
        fixes = [Fix(f"Use {quoted(near)}", "match", meant)] if near and meant else []
        return error(f"{quoted(text)} is not in the {self.table} table. {fix}").offering(*fixes)

    def _candidates(self, text: str) -> list[str]:
        if self.table != "products":
            return [*self.ids, *self._names]
        group = split_product(text)[1]
        general = [product_name(id, group) for id in self.ids if group and not split_product(id)[1]]
        return [*same_blood_group(text, self.ids), *general]


def same_blood_group(product: str, others: Iterable[str]) -> list[str]:
    """Return the names with the product's blood group, so that A- is never suggested for A+."""
    return [other for other in others if split_product(other)[1] == split_product(product)[1]]


def spelled_as_in(product: str, others: Collection[str]) -> str:
    """Return the one other name that differs only in case, accents or its group's spelling; else the name itself."""
    alike = [] if product in others else [other for other in others if _product_key(other) == _product_key(product)]
    return alike[0] if len(alike) == 1 else product


def _product_key(name: str) -> str:
    return match_key(product_name(name))


def match_key(text: str) -> str:
    """Return the form in which ids and names are compared, without case, accents or leading zeros."""
    # A spreadsheet turns the id 007 into 7, and a program into 7.0, in one file and not in another.
    whole = folded(text).removesuffix(".0")
    return (whole.lstrip("0") or "0") if whole.isdigit() else folded(text).translate(_DASHES)


def resolve_references(columns: Columns, directories: Mapping[str, Directory]) -> list[Diagnostic]:
    """Put the exact id in each cell that names a row of another table. An absent table checks nothing."""
    problems = []
    for name, field in columns.table.columns.items():
        if (directory := directories.get(field.refers_to)) is None:
            continue
        cells = columns.values[name]
        ids = {text: directory.find(text) for text in dict.fromkeys(cells) if text is not None}
        faults = {text: directory.no_match_error(text) for text, id in ids.items() if id is None}
        for row, text in zip(columns.rows, cells, strict=True):
            if text in faults:
                problems.append(replace(faults[text], table=columns.table.name, row=row, column=name))
        columns.values[name] = [ids.get(text) or text for text in cells]
    return problems


def duplicate_keys(columns: Columns) -> list[Diagnostic]:
    """Report each row that repeats the key of an earlier one."""
    # A dated log may have many rows a day.
    names = () if "date" in columns.given else columns.table.key
    first: dict[tuple[object, ...], int] = {}
    problems = []
    for row, key in zip(columns.rows, zip(*(columns.values[n] for n in names), strict=True), strict=False):
        if key[0] is not None and first.setdefault(key, row) != row:
            what = " and ".join(f"{n} {quoted(str(v))}" for n, v in zip(names, key, strict=True) if v is not None)
            message = f"Row {first[key]} already has {what}. Change one of the two rows, or merge them."
            problems.append(error(message, columns.table.name, row, names[0]))
    return problems
