"""The depot designs made with and without stock in mind, in words and side by side."""

from engine.analysis.inventory import Designs
from engine.reports.content.sections import Section
from engine.reports.content.view import Column, ViewTable
from engine.reports.text import formats
from engine.reports.views import common, view_of
from engine.studies.result import Result

NAMES = ("Designed without stock", "Designed with stock")


def describe_designs(designs: Designs) -> str:
    """Say what is saved by designing the depots with stock in mind."""
    best, blind = designs.with_stock, designs.without_stock
    if not blind.has_plan:
        return " ".join(["The design made without stock breaks a rule once stock is counted.", *common.faults(blind)])
    view = view_of(best)
    difference = common.cost_difference(best.objective or 0, blind.objective or 0, view.currency)
    if difference is None:
        return "Here, designing with stock in mind saves nothing: both designs cost the same."
    return (
        f"Designing with stock in mind saves {difference.amount} {view.period}{difference.share}. "
        f"It uses {_size(best)}; the design made without it uses {_size(blind)}."
    )


def designs_table(designs: Designs) -> ViewTable:
    """List the costs of the designs made without and with stock, side by side."""
    blind, best = view_of(designs.without_stock), view_of(designs.with_stock)
    pairs = zip((*blind.costs, blind.cost_total), (*best.costs, best.cost_total), strict=True)
    rows = tuple(
        (one.label, one.proposal, other.proposal, (other.proposal or 0) - (one.proposal or 0))
        for one, other in pairs
        if one.proposal or other.proposal
    )
    columns = (Column(best.cost_title), *(Column(name, decimals=0) for name in (*NAMES, "Change")))
    return ViewTable("With and without stock", columns, rows)


def designs_section(designs: Designs) -> Section:
    """Return the comparison of the two designs as a section of a report."""
    title = "Does it pay to plan with stock in mind?"
    return Section(title=title, sentences=(describe_designs(designs),), tables=(designs_table(designs),))


def _size(result: Result) -> str:
    depots, routes = (len(result.lists[name]) for name in ("banks", "routes"))
    return f"{formats.count(depots, 'depot')} and {formats.count(routes, 'route')}"
