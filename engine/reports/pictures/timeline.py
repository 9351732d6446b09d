"""Each van's shift along the clock, as a picture."""

from functools import partial

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, MaxNLocator

from engine.reports import colours
from engine.reports.pictures.canvas import picture
from engine.reports.pictures.charts import TALLEST
from engine.reports.pictures.lettering import wrapped
from engine.reports.views.dispatch.day import Day
from engine.reports.views.drawing import Record


def timeline_picture(day: Day, shift: int) -> bytes:
    return picture(partial(_draw, day, shift), min(0.6 + 0.42 * len(day.during("routes", shift)), TALLEST))


def _draw(day: Day, shift: int, figure: Figure) -> None:
    figure.set_layout_engine("constrained")
    axes, routes = figure.add_subplot(), day.during("routes", shift)
    for row, route in enumerate(routes):
        _draw_van(axes, day, row, route)
    axes.set_yticks(range(len(routes)), [wrapped(route["vehicle"], 22) for route in routes])
    axes.set_ylim(len(routes) - 0.5, -0.6)
    axes.set_xlim(left=0)
    axes.xaxis.set_major_locator(MaxNLocator(12, steps=[1, 1.5, 3, 6, 10], integer=True))
    axes.xaxis.set_major_formatter(FuncFormatter(lambda minute, _: day.clock(shift, minute)))
    axes.xaxis.grid(True)
    key = {
        "At a numbered stop": Line2D([], [], color=colours.NEUTRAL, linewidth=6),
        "Deadline, joined to its stop": Line2D([], [], color=colours.ALERT, marker="v", ms=4, linewidth=0.6),
        "Due back": Line2D([], [], color=colours.NEUTRAL, marker="|", ms=9, linestyle=""),
    }
    figure.legend(key.values(), key, loc="outside upper left", ncols=3, fontsize=7)


def _draw_van(axes: Axes, day: Day, row: int, route: Record) -> None:
    colour = day.colours[route["vehicle"]]
    axes.plot([route["leaves"], route["returns"]], [row, row], color=colour, linewidth=1, zorder=1)
    if route["return_by"] is not None:
        axes.plot(route["return_by"], row, "|", color=colours.NEUTRAL, ms=14)
    for visit in day.of_route("visits", route):
        arrives, leaves = visit["arrives"], visit["leaves"]
        if arrives is None or leaves is None:
            continue
        axes.barh(row, leaves - arrives, 0.42, arrives, color=colour, edgecolor="white", linewidth=0.5, zorder=2)
        number = str(visit["stop"] + 1)
        axes.text((arrives + leaves) / 2, row, number, color="white", size=6, weight="bold", ha="center", va="center")
        if visit["deadline"] is not None:
            path = [arrives, arrives, visit["deadline"]], [row - 0.21, row - 0.36, row - 0.36]
            axes.plot(*path, color=colours.ALERT, linewidth=0.6, marker="v", ms=4, markevery=[2])
