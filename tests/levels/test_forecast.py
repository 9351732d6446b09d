"""Forecasts of made-up histories whose true means and spreads are known."""

import datetime

import numpy as np
import pytest

from engine.case.history import Series
from engine.simulation import smoothing
from engine.simulation.demand import WeekdayDemand
from engine.simulation.forecast import forecast_of

WEEK = np.array([40, 44, 42, 38, 36, 15, 9.0])
MONDAY = datetime.date(2024, 1, 1)


def history(factors, seed=0, week=WEEK):
    """Poisson days from a Monday, with a factor for each week."""
    return Series(MONDAY, np.random.default_rng(seed).poisson(np.outer(factors, week).ravel()).astype(float))


@pytest.mark.parametrize("skipped", range(7))
@pytest.mark.parametrize("is_dated", [True, False])
def test_weekdays_are_kept_wherever_the_history_starts_and_ends(skipped, is_dated):
    start = MONDAY + datetime.timedelta(skipped) if is_dated else 1 + skipped
    forecast = forecast_of(Series(start, np.tile(WEEK, 10)[skipped : 66 - skipped]))
    assert forecast.model == "mean, by weekday"
    assert forecast.means == pytest.approx(WEEK)
    assert [forecast.error, forecast.drift, *forecast.variances] == pytest.approx([0] * 9, abs=1e-6)
    assert forecast.low == pytest.approx(forecast.high, abs=0.01)


def test_steady_use_gives_its_own_means_and_variances():
    forecasts = [forecast_of(history(np.ones(80), seed)) for seed in range(30)]
    assert np.mean([each.means for each in forecasts], axis=0) == pytest.approx(WEEK, rel=0.02)
    assert np.mean([each.variances for each in forecasts], axis=0) == pytest.approx(WEEK, rel=0.12)
    assert np.mean([each.drift for each in forecasts]) < 0.02
    assert sum(each.model == "mean, by weekday" for each in forecasts) >= 27


def test_the_plain_score_is_that_of_a_backtest_by_loops():
    series = history(np.linspace(1, 2, 20))
    weeks = series.units.reshape(-1, 7)
    misses = [week - weeks[:origin].mean(axis=0) for origin in range(5, 20) for week in weeks[origin : origin + 8]]
    forecast = forecast_of(series)
    assert forecast.plain_error == pytest.approx(np.sqrt(np.mean(np.square(misses))))
    assert forecast.tested_weeks == 15


@pytest.mark.parametrize("model", smoothing.MODELS[1:5])
def test_the_weights_give_what_holts_recursion_gives(model):
    totals, origins = np.random.default_rng(0).uniform(50, 150, 30), smoothing.Origins(30)
    level, trend = totals.mean(), 0.0
    for total in totals:
        before, trend = level, smoothing.DAMPING * trend
        level = model.level_rate * total + (1 - model.level_rate) * (level + trend)
        trend = model.trend_rate * (level - before) + (1 - model.trend_rate) * trend
    assert origins.forecast(model, totals)[-1, 0] == pytest.approx(level + smoothing.DAMPING * trend)


@pytest.mark.parametrize("model", smoothing.MODELS)
def test_no_forecast_sees_the_weeks_after_its_origin(model):
    totals, origins = np.random.default_rng(0).uniform(50, 150, 120), smoothing.Origins(120)
    changed, early = totals + 500 * (np.arange(120) >= 80), origins.weeks <= 80
    assert origins.forecast(model, changed)[early] == pytest.approx(origins.forecast(model, totals)[early])


def test_a_step_is_followed_and_not_taken_for_a_trend():
    forecast = forecast_of(history([1] * 40 + [1.5] * 15))
    assert forecast.means == pytest.approx(1.5 * WEEK, rel=0.1)
    assert forecast.model == "recent level, by weekday"
    assert forecast.gain > 0.1
    assert forecast.drift > 0.1


def test_a_trend_is_carried_on():
    factors = 1 + 0.03 * np.arange(68)
    forecasts = [forecast_of(history(factors[:60], seed)) for seed in range(10)]
    assert all("trend" in each.model for each in forecasts)
    assert np.mean([each.weeks for each in forecasts], axis=0) == pytest.approx(factors[60:] * WEEK.sum(), rel=0.05)


def test_a_season_needs_two_years():
    factors = 1 + 0.3 * np.sin(2 * np.pi * np.arange(112) / 52.18)
    forecast = forecast_of(history(factors[:104]))
    assert "season" in forecast.model
    assert forecast.weeks == pytest.approx(factors[104:] * WEEK.sum(), rel=0.05)
    assert "season" not in forecast_of(history(factors[:103])).model


def test_a_clinic_that_has_moved_to_another_weekday_is_followed():
    before, after = history(np.ones(30)).units, history(np.ones(40), week=WEEK[::-1]).units
    assert forecast_of(Series(MONDAY, np.append(before, after))).means == pytest.approx(WEEK[::-1], rel=0.2)


def test_sparse_use_is_counts_with_no_empty_weekday():
    for seed in range(20):
        forecast = forecast_of(history(np.ones(26), seed, np.full(7, 0.05)))
        assert forecast.model.endswith("as counts")
        assert (forecast.variances >= forecast.means).all()
        assert (forecast.means > 0).all()
        assert (forecast.low == 0).all()
        assert (forecast.high % 1 == 0).all()


def test_weekly_totals_are_spread_evenly():
    totals = np.random.default_rng(0).normal(140, 14, 100)
    forecast = forecast_of(Series(MONDAY, np.repeat(totals / 7, 7), is_weekly=True))
    assert forecast.means == pytest.approx(np.full(7, 20), rel=0.03)
    assert forecast.variances == pytest.approx(np.full(7, 14**2 / 7), rel=0.25)


@pytest.mark.parametrize(("scale", "wander"), [(1, 0), (1, 0.04), (0.02, 0)])
def test_the_interval_holds_about_nine_weeks_in_ten(scale, wander):
    held = []
    for seed in range(100):
        factors = scale * np.exp(np.random.default_rng([seed, 1]).normal(0, wander, 68).cumsum())
        units = history(factors, seed).units
        forecast, later = forecast_of(Series(MONDAY, units[:420])), units[420:].reshape(8, 7).sum(axis=1)
        held.append((forecast.low <= later) & (later <= forecast.high))
    # Where the level wanders, 60 weeks tell its spread only roughly, and the interval holds less often.
    assert (0.82 if wander else 0.87) < np.mean(held) < 0.97


def test_drawn_days_have_the_spread_that_the_forecast_finds_in_them():
    days = WeekdayDemand(WEEK, 2 * WEEK, "counts", drift=0.15).draw(np.random.default_rng(0), 7 * 200)
    forecast = forecast_of(Series(1, days))
    assert forecast.drift == pytest.approx(0.15, abs=0.05)
    assert forecast.variances.sum() == pytest.approx(2 * WEEK.sum(), rel=0.25)


@pytest.mark.parametrize(
    "series", [Series(1, np.ones(27)), Series(1, np.zeros(90)), Series(1, np.ones(49), is_weekly=True)]
)
def test_a_short_or_empty_history_gives_no_forecast(series):
    assert forecast_of(series) is None


@pytest.mark.filterwarnings("error")
def test_any_history_gives_finite_figures_and_some_use():
    rng = np.random.default_rng(0)
    for _ in range(200):
        units = np.zeros(rng.choice([28, 35, 100, 728, 1600]))
        first = rng.integers(len(units))
        spell = units[first : first + rng.choice([1, 10, 2000])]
        spell[:] = 1 + rng.poisson(rng.choice([0.1, 5, 1e4]), len(spell))
        if forecast := forecast_of(Series(1, units)):
            figures = np.array([*forecast.means, *forecast.variances, forecast.drift, forecast.error, *forecast.high])
            assert np.isfinite(figures).all()
            assert (figures >= 0).all()
            assert forecast.means.sum() > 0
