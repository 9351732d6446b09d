"""The step that joins a row's product and blood group into one name, spelt alike in every table."""

from collections import Counter
from dataclasses import replace

from engine.case.blood import abo_in, component_of, group_in, is_same_product, product_name, rh_in, split_product
from engine.case.diagnostics import error, warning
from engine.case.reading.cells.references import spelled_as_in
from engine.case.reading.cells.values import BadValue, means_unknown
from engine.case.reading.files.grid import Cell, text_of
from engine.case.reading.frame import IGNORE, Column, Context, Frame
from engine.case.words import fold, quoted, words_of

_MOST_PROBLEMS = 200
_PARTS = ("group", "abo", "rh")
_RH_AS_YES_NO = {"yes": "+", "no": "-", "1": "+", "0": "-"}
_NO_GROUP = {"", "any", "all", "untyped", "mixed", "farketmez", "cualquiera", "qualquer", "tous", "alle", "beliebig"}


def name_products(frame: Frame, context: Context) -> Frame:
    """Give each product its one name, such as "RBC A+", from its own cell and any group, ABO and Rh columns."""
    if frame.table.name == "products":
        return _name_product_rows(frame, context)
    if "product" not in frame.table.columns:
        return frame
    product = frame.get("product")
    if product is None and not any(map(frame.get, _PARTS)):
        return frame
    product = product or Column("product", [""] * len(frame.rows), "product")
    cells = _names(frame, product, context)
    if frame.table.name == "orders" or "products" in context.directories:
        cells = _as_known(cells, frame, context)
    return frame.with_column(replace(product, cells=cells)).without(*_PARTS)


def _as_known(cells: list[Cell], frame: Frame, context: Context) -> list[Cell]:
    """Call a product as the products table or else the stock does, where one has "RBC" and the other "Red cells"."""
    products = context.directories.get("products")
    known: dict[Cell, Cell] = {}
    for name in sorted(cell for cell in set(cells) if isinstance(cell, str) and component_of(cell)):
        group = split_product(name)[1]
        if products is None:
            others = set() if spelled_as_in(name, context.stocked) in context.stocked else set(context.stocked)
        else:
            others = {id if split_product(id)[1] else product_name(id, group) for id in products.ids}
        same = [other for other in others if is_same_product(name, other)]
        if len(same) == 1 and not (products and products.matches(name)):
            known[name] = same[0]
            message = f"{quoted(name)} was taken to be {quoted(same[0])}."
            message += " If they differ, list both in a products table."
            context.problems.append(warning(message, frame.table.name, frame.rows[cells.index(name)], "product"))
    return [known.get(cell, cell) for cell in cells] if known else cells


def _names(frame: Frame, product: Column, context: Context) -> list[Cell]:
    parts = [column for column in frame.columns if column.meaning in _PARTS]
    if not parts:
        spelt = {cell: product_name(cell) for cell in set(product.cells) if isinstance(cell, str)}
        is_spelt = all(cell == name for cell, name in spelt.items())
        return product.cells if is_spelt else [spelt.get(c, c) if isinstance(c, str) else c for c in product.cells]
    keys = list(zip(product.cells, *(column.cells for column in parts), strict=True))
    names: dict[tuple[Cell, ...], Cell] = {}
    for key in dict.fromkeys(keys):
        name, group = text_of(key[0]), split_product(text_of(key[0]))[1]
        for column, cell in zip(parts, key[1:], strict=True):
            try:
                group = _joined(group, _part_of_group(cell, column.meaning))
            except BadValue as fault:
                message = f"In the column {quoted(column.header)}, {fault}"
                context.problems.append(error(message, frame.table.name, frame.rows[keys.index(key)], column.header))
        if group in ("+", "-"):
            message = "This row has an Rh type but no ABO group. Add O, A, B or AB."
            context.problems.append(error(message, frame.table.name, frame.rows[keys.index(key)], parts[0].header))
        # A blank product among named ones stays blank, so that it is reported.
        is_missing = not name and product.position is not None and "demand" not in frame.table.columns
        names[key] = product_name(name, group) if group and not is_missing else key[0]
        # Among rows that name only a group, a blank would be taken for the total of the others.
        if product.position is None and not name and not group and text_of(key[1]):
            names[key] = "no group"
        if len(context.problems) > _MOST_PROBLEMS:
            break
    return [names.get(key, key[0]) for key in keys]


def _part_of_group(cell: Cell, meaning: str) -> str | None:
    """Return what a cell says of the group: all of it, its ABO letters, its sign, or None."""
    text = text_of(cell)
    if meaning == "rh" and (sign := rh_in(text) or _RH_AS_YES_NO.get(text.lower())):
        return sign
    if part := group_in(text, bare_codes=True) or abo_in(text):
        return part
    if means_unknown(cell) or fold(text) in _NO_GROUP:
        return None
    example = "Rh type. Write + or -" if meaning == "rh" else "blood group. Write it like A+ or O neg"
    raise BadValue(f"{quoted(text)} is not a known {example}.")


def _joined(one: str | None, other: str | None) -> str | None:
    if not one or not other:
        return one or other
    letters = {part.rstrip("+-") for part in (one, other)} - {""}
    signs = {part[-1] for part in (one, other)} & {"+", "-"}
    if len(letters) > 1 or len(signs) > 1:
        raise BadValue(f"the group is {other}, but elsewhere in the row it is {one}. Correct one of them.")
    return "".join((*letters, *signs))


def _name_product_rows(frame: Frame, context: Context) -> Frame:
    """Spell the ids, components and groups of the products table, where a group may describe a product code."""
    ids, component = frame.get("id"), frame.get("component")
    if ids is None and component is not None:
        frame = frame.with_column(ids := replace(component, meaning="id"), instead_of=component)
    elif component is not None:
        cells: list[Cell] = [component_of(text_of(cell)) or "" for cell in component.cells]
        frame = frame.with_column(replace(component, cells=cells))
    if ids is None:
        return frame
    group = frame.get("group")
    if group and not group.answer and not any(group_in(text) or abo_in(text) for text in map(text_of, group.cells)):
        # A price list's "group" is a family of products.
        frame = frame.with_column(replace(group, meaning=IGNORE), instead_of=group)
    names = [text_of(name) for name in _names(frame, ids, context)]
    groups: list[Cell] = [split_product(name)[1] or "" for name in names]
    variants = Counter(id for id, _ in set(zip(ids.cells, names, strict=True)))
    # A code that stands for one group is how the other tables name the product, so it stays as it is.
    cells = [
        name if variants[id] > 1 or _is_name(text_of(id)) else id for id, name in zip(ids.cells, names, strict=True)
    ]
    if any(map(frame.get, _PARTS)):
        frame = frame.without(*_PARTS).with_column(Column("group", groups, "group"))
    return frame.with_column(replace(ids, cells=cells))


def _is_name(id: str) -> bool:
    return bool(split_product(id)[1] or (component_of(id) and all(word.isalpha() for word in words_of(id))))
