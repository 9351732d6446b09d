"""Whether a network plan keeps its service level when it is simulated, and what would close the gap."""

from collections.abc import Iterator

from engine.analysis.risk.records import Gap, Simulation
from engine.reports.content.sections import Section
from engine.reports.content.view import Column, ViewTable
from engine.reports.text.formats import count, listing, money, number, percent, unit_text

TITLE = "Does the plan keep its promise?"
MOST_ROWS_IN_PRINT = 15


def cycle_noun(simulation: Simulation) -> str:
    """Name the simulation's replenishment cycle, such as "day" or "week"."""
    return {1: "day", 7: "week"}.get(simulation.cycle_days, f"{simulation.cycle_days}-day cycle")


def promise_sections(simulation: Simulation, most_rows: int | None = MOST_ROWS_IN_PRINT) -> tuple[Section, ...]:
    """Return the verdict on the plan's service level as one short section. `most_rows` limits its table."""
    sentences = (_verdict(simulation), *gap_sentences(simulation))
    method = (
        f"From {count(simulation.years, 'simulated year')}. The plan's safety stock allows for a bell curve, but not "
        'for lumpy demand or for units that expire. The page "What could go wrong?" and hemoplan simulate say more.'
    )
    section = Section(
        title=TITLE,
        sentences=sentences,
        tables=gap_tables(simulation, most_rows),
        notes=(method, *simulation.warnings),
        warning=" ".join(sentences) if simulation.proposal.misses_promise else "",
    )
    return (section,)


def _verdict(simulation: Simulation) -> str:
    plan, promise = simulation.proposal, f"{100 * simulation.promised:.6g}%"
    achieved = f"{percent(plan.figures.service_level.value)} of {cycle_noun(simulation)}s have no stock-out"
    if plan.verdict == "short":
        return f"In simulation the plan misses its service level: {achieved}, against the promised {promise}."
    if plan.misses_promise:
        names = [place.name for place in plan.short] or [product.product for product in plan.short_products]
        where = f"{'at' if plan.short else 'for'} {listing(names)}"
        return f"In simulation the plan misses its {promise} service level {where}, although overall {achieved}."
    margin = ", within the margin of error" if plan.verdict == "close" else ""
    return f"In simulation the plan keeps its {promise} service level{margin}: {achieved}."


def gap_sentences(simulation: Simulation) -> Iterator[str]:
    """Yield the units and money that would bring the plan up to its promise, and what no stock can mend."""
    if (gap := simulation.gap) is None:
        return
    if gap.raises:
        places, reached = count(len({each.site for each in gap.raises}), "place"), gap.figures.service_level
        effect = "raise it to" if gap.beyond_stock or reached.high < simulation.promised else "close the gap, and give"
        yield (
            f"About {count(max(1, gap.units), 'more unit')} ({percent(gap.units / simulation.proposal.stock)} of the "
            f"stock) at {places} would {effect} {percent(reached.value)}. Holding them costs "
            f"{money(gap.weekly_cost, gap.currency)} a week, on top of the plan's cost.{_more_waste(simulation, gap)}"
        )
    if gap.beyond_stock:
        which = f" for {listing(list(gap.beyond_stock))}" if len(simulation.proposal.products) > 1 else ""
        yield f"More stock would not be enough{which}: units expire before the next top-up. Deliver more often."


def _more_waste(simulation: Simulation, gap: Gap) -> str:
    more = (gap.figures.units["expired"] - simulation.proposal.figures.units["expired"]) / simulation.years
    return f" Expiry would rise by {number(more, 0)} a year." if more >= 1 else ""


def gap_tables(simulation: Simulation, most_rows: int | None = None) -> tuple[ViewTable, ...]:
    """Return a table of the levels to raise, the largest rise first, or no table if there are none."""
    if (gap := simulation.gap) is None or not gap.raises:
        return ()
    by_product = len(simulation.proposal.products) > 1
    columns = (
        Column("Place"), *[Column("Product")] * by_product, Column("Planned level", decimals=1),
        Column("Level needed", decimals=0), Column("More units", decimals=1),
        Column("Holding cost", unit_text("money a week", gap.currency), 2),
    )  # fmt: skip
    raises = sorted(gap.raises, key=lambda each: each.level - each.level_needed)[:most_rows]
    rows = tuple(
        (r.name, *[r.product] * by_product, r.level, r.level_needed, r.level_needed - r.level, r.weekly_cost)
        for r in raises
    )
    which = "" if len(raises) == len(gap.raises) else f": the largest {len(raises)} of {len(gap.raises):,}"
    return (ViewTable(f"Where to add stock{which}", columns, rows),)
