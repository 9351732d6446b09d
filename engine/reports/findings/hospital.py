"""One place under a set of levels: how it is served, and the history and forecast behind its levels."""

from dataclasses import replace

import numpy as np

from engine.case.history import Series as History
from engine.case.product_demand import ProductDemand, product_demand
from engine.reports.content import colours
from engine.reports.content.sections import Bars, Lines, Section, Series
from engine.reports.findings.groups import group_sections
from engine.reports.text import formats
from engine.reports.views.levels import words
from engine.reports.views.levels.figures import WEEKDAYS, group_records
from engine.reports.views.levels.tables import product_table
from engine.simulation.forecast import INTERVAL, Forecast, forecast_of
from engine.studies.result import Result

WEEKS_SHOWN = 104
MOST_IN_A_REPORT = 3


def levels_sections(result: Result) -> list[Section]:
    """Return what a report adds to the levels: the grid of groups, and the forecasts if there are only a few."""
    outcomes = result.lists["outcomes"]
    few = [each for each in outcomes if each["demand"]] if len(outcomes) <= MOST_IN_A_REPORT else []
    uses = (use_section(result, each["site"], each["product"]) for each in few)
    return [*group_sections(result.case, "levels", group_records(result)), *(use for use in uses if use.charts)]


def service_section(result: Result, site: str) -> Section:
    """Give what services report for one place, in all and by product."""
    outcomes = [record for record in result.lists["outcomes"] if record["site"] == site]
    place = next(place for place in result.lists["places"] if place["site"] == site)
    table = product_table("What these levels give", outcomes)
    return Section(title=result.case.site(site).label, metrics=words.metrics(outcomes, place), tables=(table,))


def products_used(result: Result, site: str) -> list[str]:
    """List the products that a place's own patients use, with the most used first."""
    outcomes = (record for record in result.lists["outcomes"] if record["site"] == site and record["demand"])
    return [record["product"] for record in sorted(outcomes, key=lambda record: -record["demand"])]


def use_section(result: Result, site: str, product: str) -> Section:
    """Describe a hospital's use of one product: its history, and its forecast with the score and the interval."""
    demand = product_demand(result.case)[site][product]
    section = Section(title=f"Use of {product} at {result.case.site(site).label}")
    forecast = forecast_of(demand.history) if demand.history else None
    if demand.history is None or forecast is None:
        mean, deviation = formats.number(demand.mean), formats.number(demand.variance**0.5)
        reason = "The history is too short for a forecast" if demand.history else "There is no history to forecast from"
        note = (
            f"{reason}, so the levels rest on a use of {mean} units a week, with a standard deviation of {deviation}."
        )
        return replace(section, notes=(note,))
    means = Series("Forecast", tuple(forecast.means.tolist()), colours.PALETTE[0])
    weekdays = Bars(title="Forecast by weekday", value_title="Units a day", categories=WEEKDAYS, series=(means,))
    is_flat = demand.history.is_weekly or np.allclose(forecast.means, forecast.means[0])
    return replace(
        section,
        sentences=(_outlook(forecast), *_scale(demand, demand.history, product), _score(forecast, demand.history)),
        charts=(_weeks(demand.history, forecast), *(() if is_flat else (weekdays,))),
    )


def _outlook(forecast: Forecast) -> str:
    low, mean, high = (formats.number(each[0]) for each in (forecast.low, forecast.weeks, forecast.high))
    return f"The week after the history should take {mean} units, with a {INTERVAL:.0%} chance of {low} to {high}."


def _score(forecast: Forecast, history: History) -> str:
    error = f"{formats.number(forecast.error)} units a {'week' if history.is_weekly else 'day'}"
    tested = f"The forecast follows the {forecast.model}. On {formats.count(forecast.tested_weeks, 'week')} that it"
    plain = "the plain mean" if history.is_weekly else "the plain weekday mean"
    against = f"against {formats.number(forecast.plain_error)} for {plain}"
    gain = f", so it is {formats.percent(forecast.gain)} better" if forecast.gain >= 0.0005 else ""
    return f"{tested} had not seen, it typically missed by {error}, {against}{gain}."


def _weeks(history: History, forecast: Forecast) -> Lines:
    """The weeks are counted back from the last day, so that the forecast's follow on from them."""
    count = min(WEEKS_SHOWN, len(history.units) // 7)
    past = history.units[-7 * count :].reshape(-1, 7).sum(axis=1).tolist()

    def coming(name: str, values: np.ndarray, colour: str) -> Series:
        return Series(name, (*[None] * count, *values.tolist()), colour)

    end = f"day {history.end}" if isinstance(history.end, int) else f"{history.end.day} {history.end:%B %Y}"
    return Lines(
        title="History and forecast",
        value_title="Units a week",
        x=tuple(range(1 - count, len(forecast.weeks) + 1)),
        x_title=f"Weeks from the end of the history, on {end}",
        series=(
            Series("Used", (*past, *[None] * len(forecast.weeks)), colours.NEUTRAL),
            coming("Forecast", forecast.weeks, colours.PALETTE[0]),
            coming(f"{INTERVAL:.0%} interval, high", forecast.high, colours.PALETTE[6]),
            coming(f"{INTERVAL:.0%} interval, low", forecast.low, colours.PALETTE[6]),
        ),
    )


def _scale(demand: ProductDemand, history: History, product: str) -> tuple[str, ...]:
    share = demand.mean / history.weekly_mean
    note = f"The levels for {product} plan for {formats.percent(share)} of this use"
    return () if abs(share - 1) < 0.005 else (f"{note}, since demand is split into groups or has been scaled.",)
