"""Run every check on a set of sheets, and make the case if none fails."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, fields, replace
from typing import Any

from engine.case.case import Answers, Case
from engine.case.diagnostics import CaseError, Diagnostic, Fix, error, has_errors, warning
from engine.case.reading.cells.blood_groups import name_products
from engine.case.reading.cells.clock import FROM_SHIFT_START, Minutes, check_clock_times
from engine.case.reading.cells.columns import Columns, check_header, headers_of, read_columns
from engine.case.reading.cells.conversion import convert_units
from engine.case.reading.cells.meanings import apply_meanings
from engine.case.reading.cells.references import Directory, duplicate_keys, resolve_references
from engine.case.reading.cells.settings import change_settings, read_settings
from engine.case.reading.checks.demand import check_series, history_notes, read_demand, with_demand
from engine.case.reading.checks.sites import check_positions, make_ids
from engine.case.reading.checks.summary import Account, ColumnUse, account_of, table_summary, travel_summary
from engine.case.reading.files.grid import MOST_SITES
from engine.case.reading.frame import IGNORE, Context, Frame, Step
from engine.case.reading.layout.adding_up import add_up
from engine.case.reading.layout.classify import classify
from engine.case.reading.layout.cross_table import unpivot
from engine.case.reading.layout.double_counts import drop_double_counts
from engine.case.reading.layout.joined_rows import JoinedRows
from engine.case.reading.layout.matrix import read_matrix
from engine.case.reading.layout.non_data_rows import data_rows
from engine.case.reading.layout.recognise import is_square_of_places
from engine.case.reading.layout.reshape import stack
from engine.case.reading.layout.sheet import Sheet
from engine.case.reading.layout.unread import ask_about_unread
from engine.case.tables import TABLES
from engine.case.words import listed, quoted

STEPS: tuple[Step, ...] = (
    unpivot,
    classify,
    drop_double_counts,
    add_up,
    name_products,
    convert_units,
    apply_meanings,
    ask_about_unread,
)
"""What is done to a table of records, in order, before its cells are parsed."""


@dataclass(frozen=True)
class _Read:
    """A table after its steps, with what its account needs."""

    columns: Columns
    use: ColumnUse | None
    """None for a saved case, which takes no steps."""
    left_out: Counter[str]
    chosen: int
    """How many more rows the planner left out."""


@dataclass(frozen=True)
class Checked:
    """The outcome of checking a draft: the case if it is usable, and all that was read and found."""

    case: Case | None
    """None when there is any error."""
    problems: tuple[Diagnostic, ...]
    sites: tuple[dict[str, Any], ...]
    """Every data row, flagged or not: `row`, then every column. A cell that could not be read is None."""
    tables: tuple[Account, ...]

    def to_dict(self) -> dict[str, Any]:
        """Return the outcome as JSON values, as `hemoplan check --json` prints it."""
        return {
            "sites": list(self.sites),
            "problems": [problem.to_dict() for problem in self.problems],
            "tables": [asdict(account) for account in self.tables],
            "notes": list(self.case.notes) if self.case else [],
            "settings": dict(self.case.settings) if self.case else None,
        }


def check_sheets(
    sheets: Sequence[Sheet],
    changes: Mapping[str, Any],
    faults: Sequence[Diagnostic],
    name: str,
    notes: Sequence[str],
    answers: Answers,
) -> Checked:
    """Read and check all sheets, with `changes` on top of their settings. Bad data never raises."""
    problems, notes = list(faults), list(notes)
    if refusal := _too_large(sheets):
        return Checked(None, (*problems, refusal), (), tuple(map(account_of, sheets)))
    by_table = _sheets_by_table(sheets, problems)
    used = {table: own[0] for table, own in by_table.items()}
    parts: dict[str, Any] = {"settings": _read_settings(used.get("settings"), changes, problems)}
    directories: dict[str, Directory] = {}
    read: dict[str, _Read] = {}
    # The other tables name sites and products, so those two are read first.
    for table in sorted(by_table, key=lambda table: (table != "sites", table != "products", table == "orders")):
        if TABLES[table].layout == "records":
            held = (read[name].columns.values["product"] for name in ("stock", "supply") if name in read)
            stocked = {product for products in held for product in products if product}
            context = Context(parts["settings"], directories, stocked, notes=notes)
            read[table] = _read_table(by_table[table], context)
            problems += context.problems
    tables = {table: each.columns for table, each in read.items()}
    problems += _check_times_of_day(tables, parts["settings"])
    if _check_sites(used, tables, problems):
        for table_name, sheet in used.items():
            if TABLES[table_name].layout == "matrix" and "sites" in directories:
                parts[table_name], found = read_matrix(sheet, TABLES[table_name], directories["sites"])
                problems += found

    case = None
    sites = list(tables["sites"].dicts()) if "sites" in tables else []
    if not has_errors(problems):
        case = _make_case(tables, parts, problems)
        case = _with_notes(replace(case, name=name, sample_limits=_lacks_settings(used.get("settings"))), notes, used)
        case = _with_estimates(_with_answers(case, used, answers), problems)
        for row, site in zip(sites, case.sites if case else (), strict=False):
            row.update(demand=site.demand, demand_sd=site.demand_sd)
    kept = {sheet.source: sheet for own in by_table.values() for sheet in own}
    summaries = {by_table[table][-1].source: text for table, text in _summaries(read, parts, case, problems).items()}
    accounts = []
    for sheet in sheets:
        use = read[sheet.table].use if sheet.table in read and sheet.source in kept else None
        account = account_of(kept.get(sheet.source, sheet), use)
        accounts.append(replace(account, summary=summaries.get(sheet.source, "")))
    return Checked(case, _in_order(problems), tuple(sites), tuple(accounts))


def _summaries(
    read: Mapping[str, _Read], parts: Mapping[str, Any], case: Case | None, problems: Sequence[Diagnostic]
) -> dict[str, str]:
    """Sum up each table that has no error, since the totals of the others may be wrong."""
    faulty = {problem.table for problem in problems if problem.level == "error"}
    summaries = {n: table_summary(t.columns, t.left_out, t.chosen, case) for n, t in read.items() if n not in faulty}
    for name, unit in (("distances", "km"), ("times", "minutes")):
        if parts.get(name) is not None and name not in faulty:
            summaries[name] = travel_summary(parts[name], unit)
    return summaries


def _too_large(sheets: Sequence[Sheet]) -> Diagnostic | None:
    """Refuse far too many sites before any cell is parsed, allowing for a few titles or totals."""
    count = max((len(sheet.rows) for sheet in sheets if sheet.table == "sites"), default=0)
    return _too_many_sites(count) if count > MOST_SITES + 100 else None


def _too_many_sites(count: int) -> Diagnostic:
    return error(f"There are {count:,} sites; the most is {MOST_SITES:,}. Split the region.", "sites")


def _sheets_by_table(sheets: Sequence[Sheet], problems: list[Diagnostic]) -> dict[str, list[Sheet]]:
    used: dict[str, list[Sheet]] = {}
    for sheet in sheets:
        if sheet.table is None and is_square_of_places(sheet.grid):
            problems.append(_ask_about_square(sheet, sheets))
        elif sheet.table is None:
            message = f"{sheet.source} was not used: its name and its headers ({headers_of(sheet)}) fit no table."
            problems.append(warning(f"{message} To use it, name it one of: {', '.join(TABLES)}."))
        elif not sheet.rows and not sheet.left_out and sheet.table not in ("sites", "settings"):
            # An empty sheet in a workbook is a part of the template that was not needed.
            if not sheet.grid.tab:
                problems.append(warning(f"{sheet.source} has no rows, so it was not used.", sheet.table))
        elif sheet.table in used and TABLES[sheet.table].layout != "records":
            message = f"Both {used[sheet.table][0].source} and {sheet.source} hold this table. Keep one, or join them."
            problems.append(error(message, sheet.table))
        else:
            kept, found = data_rows(sheet)
            if sum(other.table == sheet.table for other in sheets) > 1:
                found = [replace(problem, source=sheet.source) for problem in found]
            # A long history that loses no row is not held twice.
            used.setdefault(sheet.table, []).append(replace(kept, rows=sheet.rows) if kept.rows == sheet.rows else kept)
            problems += [warning(remark, sheet.table) for remark in sheet.grid.remarks] + found
    return used


def _ask_about_square(square: Sheet, sheets: Sequence[Sheet]) -> Diagnostic:
    """Ask what a square of places holds. It stops the run if travel would otherwise be by straight lines."""
    given = {sheet.table for sheet in sheets}
    tables = {"distances": "It holds distances", "times": "It holds driving times"}
    fixes = [Fix(label, "table", table) for table, label in tables.items() if table not in given]
    message = f"{square.source} was not used: it looks like a travel table, but does not say of distances or times."
    problem = replace((warning if given & tables.keys() else error)(message), source=square.source)
    return problem.offering(*fixes, Fix("Ignore it", "table", IGNORE))


def _read_table(sheets: Sequence[Sheet], context: Context) -> _Read:
    """Take the sheets of one table through the steps, and then parse their cells."""
    frame, use = stack(sheets, context), ColumnUse()
    joined = JoinedRows(frame)
    frame = joined.numbered_apart(frame)
    for step in () if frame.sheet.grid.is_ours else STEPS:
        frame = step(frame, context)
        use.see(frame)
    columns = _parse(frame, context)
    context.problems = [joined.placed(problem) for problem in context.problems]
    columns.rows = joined.own_numbers(columns.rows)
    if frame.table.name == "orders":
        _name_orders_of_one_row(columns)
    return _Read(columns, use if use.remaining else None, context.left_out, sum(len(s.left_out) for s in sheets))


def _name_orders_of_one_row(orders: Columns) -> None:
    """An order with no id takes its row's number, so those that share a number become 5.1, 5.2 and so on."""
    sharing, seen = Counter(orders.rows), Counter[int]()
    ids = orders.values["id"] = list(orders.values["id"])
    for at, row in enumerate(orders.rows):
        seen[row] += 1
        if ids[at] is None and sharing[row] > 1:
            ids[at] = f"{row}.{seen[row]}"


def _parse(frame: Frame, context: Context) -> Columns:
    """Parse a table's cells, and look up the rows of other tables that they name."""
    name = frame.table.name
    if name == "demand":
        columns, found = read_demand(frame, context)
        context.problems += found
        return columns
    columns, found = read_columns(frame, frame.table, may_lack=("id",) if name == "sites" else ())
    if name == "sites" and "id" not in columns.given:
        context.notes.append(make_ids(columns))
    if any(columns.values.get("id", ())):
        context.directories[name] = Directory(columns)
    context.problems += found + resolve_references(columns, context.directories)
    context.problems += duplicate_keys(columns)
    return columns


def _check_sites(used: Mapping[str, Sheet], tables: Mapping[str, Columns], problems: list[Diagnostic]) -> bool:
    """Check the sites table, and return whether travel tables can be read against it."""
    if "sites" not in tables:
        # After a file that could not be read or told, this would only distract.
        if not any(problem.level == "error" and problem.table is None for problem in problems):
            fix = "Add a file or sheet named sites, with the columns id, latitude and longitude."
            problems.append(error(f"There is no table of sites. {fix}", "sites"))
        return False
    count = len(tables["sites"].rows)
    if count == 0:
        problems.append(error(f"{used['sites'].source} has no rows below its header. Add the sites.", "sites"))
    elif count > MOST_SITES:
        problems.append(_too_many_sites(count))
    has_matrix = any(TABLES[name].layout == "matrix" for name in used)
    problems += check_positions(tables["sites"], used["sites"], has_matrix=has_matrix)
    return 0 < count <= MOST_SITES


def _read_settings(sheet: Sheet | None, changes: Mapping[str, Any], problems: list[Diagnostic]) -> dict[str, Any]:
    settings: dict[str, Any] = {}
    if sheet is not None:
        problems += check_header(Frame.of(sheet), TABLES["settings"], ["setting", "value"])
        if len(sheet.mapping) == 2:
            names, values = (sheet.cells_at(sheet.mapping[column]) for column in ("setting", "value"))
            rows = zip(sheet.rows, names, values, strict=True)
            settings, found = read_settings(rows, sheet.grid.separator, sheet.decimal_mark)
            problems += found
    settings, found = change_settings(settings, changes)
    problems += found
    return settings


def _lacks_settings(sheet: Sheet | None) -> bool:
    """The template's sheet, which offers a profile, counts as no table until some value is filled in."""
    if sheet is None:
        return True
    names, values = (sheet.cells_at(sheet.mapping[column]) for column in ("setting", "value"))
    return "profile" in names and all(value == "" for value in values)


def _check_times_of_day(tables: Mapping[str, Columns], settings: Mapping[str, Any]) -> list[Diagnostic]:
    given = [Minutes(None, name, settings[name]) for name in FROM_SHIFT_START if name in settings]
    problems = check_clock_times("settings", given, settings)
    for name, table in tables.items():
        cells = [
            Minutes(row, column, value)
            for column in table.given.intersection(FROM_SHIFT_START)
            for row, value in zip(table.rows, table.values[column], strict=True)
            if value is not None
        ]
        problems += check_clock_times(name, cells, settings)
    return problems


def _make_case(tables: Mapping[str, Columns], parts: Mapping[str, Any], problems: list[Diagnostic]) -> Case:
    records: dict[str, Any] = {
        name: tuple(table.table.record(**row) for row in table.dicts()) for name, table in tables.items()
    }
    records["sites"], found = with_demand(records["sites"], records.get("demand", ()))
    problems += found
    own = {field.name: records.pop(field.name) for field in fields(Case) if field.name in records}
    return Case(**own, **parts, other_tables=records)


def _with_notes(case: Case, notes: Sequence[str], used: Mapping[str, Sheet]) -> Case:
    origins = {table: sheet.grid.origin for table, sheet in used.items() if sheet.grid.origin}
    derived = (*origins.values(), *history_notes(case.history))
    left_out = [f"Rows left out of {table}: {listed(map(str, s.left_out))}." for table, s in used.items() if s.left_out]
    return replace(
        case, notes=tuple(dict.fromkeys([*notes, *left_out, *derived])), derived_notes=derived, origins=origins
    )


def _with_answers(case: Case, used: Mapping[str, Sheet], earlier: Answers) -> Case:
    """Keep the planner's answers about columns with the case, and say in its notes what they were."""
    answers, notes = {table: dict(own) for table, own in earlier.items()}, []
    for table, sheet in used.items():
        # An answer about one file's rows, such as its hidden ones, does not hold for the next file.
        own = {header: answer for header, answer in sheet.meanings.items() if header in sheet.header}
        answers[table] = answers.get(table, {}) | own
        for header, answer in own.items():
            said = "ignored" if answer == IGNORE else f"read as {quoted(answer)}"
            notes.append(f"The column {quoted(header)} of {table} was {said}, as you chose.")
    answers = {table: own for table, own in answers.items() if own}
    return replace(case, answers=answers, notes=tuple(dict.fromkeys([*case.notes, *notes])))


def _with_estimates(case: Case, problems: list[Diagnostic]) -> Case | None:
    problems += check_series(case.history, case.sites)
    try:
        case = case.with_estimates()
    except CaseError as fault:
        problems += fault.problems
        return None
    problems += case.problems
    return replace(case, problems=_in_order(problems))


def _in_order(problems: Sequence[Diagnostic]) -> tuple[Diagnostic, ...]:
    """Sort diagnostics table by table and from the top, without repeats."""
    order = [None, *TABLES]
    return tuple(sorted(dict.fromkeys(problems), key=lambda p: (order.index(p.table), p.row or 0)))
