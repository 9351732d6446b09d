"""The tornado, the break-evens, and how well the chosen design stands up."""

from engine.analysis.ranking import total_of
from engine.analysis.whatif.sensitivity import FURTHEST_FACTOR, STEADY_SHARE, Driver, Sensitivity, banks_of
from engine.reports.content import colours
from engine.reports.content.sections import Section, Series, Tornado
from engine.reports.findings.whatif import METHOD_NOTE, Figures, failures, table_of, value_text
from engine.reports.text import formats
from engine.reports.text.names import nouns_of


def _steady_section(found: Sensitivity) -> Section | None:
    """Report which sites stay open as the inputs vary."""
    base, shares = found.base.result, found.open_shares
    solved = sum(point.result.has_plan for point in found.points)
    if not shares or solved < 2:
        return None
    noun, chosen = nouns_of(base.study).bank, banks_of(found.chosen)
    shares = shares | {bank: 0.0 for bank in chosen if bank not in shares}
    label = {bank: base.case.site(bank).label for bank in shares}
    steady = [label[bank] for bank in found.steady_banks]
    shaky = [label[bank] for bank in chosen if bank not in found.steady_banks]
    often = f"in at least {STEADY_SHARE:.0%} of the {solved} scenarios"
    lead = f"Open {often}: {formats.listing(steady, 8)}." if steady else f"No {noun} is open {often}."
    rest = f"In the chosen plan, but open less often: {formats.listing(shaky, 8)}."
    texts = {
        "Site": list(label.values()),
        "In the chosen plan": ["yes" if bank in chosen else "no" for bank in shares],
    }
    counts = {f"Scenarios in which it is open (of {solved})": tuple(round(share * solved) for share in shares.values())}
    return Section(
        title=f"Which {noun}s are a safe choice",
        sentences=(lead, rest) if shaky else (lead,),
        tables=(table_of("", texts, counts),),
        notes=(
            "Neighbouring sites that cost nearly the same take turns. The regret shows how much the choice matters.",
        ),
    )


def _regret_section(found: Sensitivity) -> Section | None:
    """Report what keeping the chosen design would cost in each scenario, compared with redesigning."""
    regrets = [regret for regret in found.regrets if regret.point.result.has_plan]
    if not regrets:
        return None
    regrets.sort(key=lambda regret: -(regret.amount or 0))
    figures, noun = Figures([regret.point for regret in regrets]), nouns_of(found.base.result.study).bank
    amounts = tuple(regret.amount for regret in regrets)
    shares = tuple(a and total and 100 * a / total for a, total in zip(amounts, figures.totals, strict=True))
    sentences = []
    if amounts[0]:
        extra, worst = figures.text(amounts[0]), regrets[0].point.name
        share, where = max((share or 0, regret.point.name) for share, regret in zip(shares, regrets, strict=True))
        sentences.append(f"Keeping this design costs up to {extra} more than planning afresh ({worst}).")
        sentences.append(f"As a share of the cost, the most is {formats.percent(share / 100)} ({where}).")
    elif any(amount is not None for amount in amounts):
        sentences.append("Wherever this design can be kept, no cheaper plan was found.")
    if unfit := [regret.point.name for regret in regrets if regret.kept is None]:
        sentences.append(f"No plan with only these {noun}s was found for {formats.listing(unfit)}.")
    numbers = {
        "Keeping the design": tuple(total_of(regret.kept) if regret.kept else None for regret in regrets),
        "Planning afresh": figures.totals,
        "Extra cost": amounts,
        "Extra (%)": shares,
    }
    return Section(
        title="The regret of keeping this design",
        sentences=tuple(sentences),
        tables=(table_of(figures.title, {"Scenario": [regret.point.name for regret in regrets]}, numbers),),
        notes=(f"The design keeps its routes where they still meet the limits, and otherwise only its {noun}s.",),
    )


def sensitivity_sections(found: Sensitivity) -> list[Section]:
    """Return a sensitivity analysis as sections of a report."""
    sections = (_tornado(found), _break_even(found), _steady_section(found), _regret_section(found))
    return [section for section in sections if section]


def _tornado(found: Sensitivity) -> Section:
    figures, names = Figures(found.points), [point.name for point in found.points]
    base, lows, highs = figures.totals[0], figures.totals[1::2], figures.totals[2::2]
    chart = Tornado(
        value_title=figures.title,
        base=base or 0,
        categories=tuple(f"{driver.label} ({' to '.join(_levels(driver))})" for driver in found.drivers),
        series=(Series("Lowered", lows, colours.PALETTE[0]), Series("Raised", highs, colours.PALETTE[1])),
    )
    numbers = {figures.title: figures.totals, **figures.counts, **figures.outcomes}
    return Section(
        title="Which estimates matter most",
        sentences=(*_answer(found, figures), *failures(found.points, names)),
        charts=(chart,) if base is not None and figures.solved[1:] else (),
        tables=(table_of("", {"Scenario": names}, numbers),),
        notes=(f"One estimate changes at a time. {METHOD_NOTE}",),
    )


def _levels(driver: Driver) -> list[str]:
    """Take an input's levels from the scenarios' names, so that the chart and the tables round alike."""
    return [point.name.removeprefix(driver.label).strip() for point in (driver.low, driver.high)]


def _answer(found: Sensitivity, figures: Figures) -> list[str]:
    base, totals = figures.totals[0], [total for total in figures.totals[:3] if total is not None]
    if base is None or not figures.solved[1:]:
        return ["There are too few plans to compare."]
    if max(totals) - min(totals) < 0.005:
        return [f"No plan found differs from {figures.text(base)}."]
    span = f"from {figures.text(min(totals))} to {figures.text(max(totals))}"
    unsolved = "" if len(figures.solved) == len(figures.totals) else " of those with a plan"
    return [
        f"The estimate that matters most{unsolved} is {found.drivers[0].label.lower()}: it moves the result {span}.",
        f"As it stands, the best plan found comes to {figures.text(base)}.{_chosen(found, figures)}",
    ]


def _chosen(found: Sensitivity, figures: Figures) -> str:
    chosen = figures.text(total_of(found.chosen))
    same = not found.chosen.has_plan or chosen == figures.text(figures.totals[0])
    return "" if same else f" The chosen plan comes to {chosen}."


def _break_even(found: Sensitivity) -> Section | None:
    base = found.chosen
    if not base.has_plan or base.today is None:
        return None
    title = "When the plan stops beating today"
    if sum(base.costs.values()) >= sum(base.today.costs.values()) - 0.005:
        return Section(title=title, sentences=("The plan costs no less than today, so it has no break-even.",))
    met = [_turn(base.study, driver) for driver in found.drivers if driver.break_even is not None]
    safe = [driver.label.lower() for driver in found.drivers if driver.break_even is None]
    lead = "The plan costs less than today until an estimate is as far out as this."
    return Section(
        title=title,
        sentences=(
            lead if met else "No single estimate, however far out, was found to undo the saving on today.",
            *met,
            *([f"No break-even was found for {formats.listing(safe, 8)}."] if met and safe else []),
        ),
        notes=(
            f"Each estimate was moved alone, from 1/{FURTHEST_FACTOR} to {FURTHEST_FACTOR} times its value. "
            "Both networks keep their routes, and limits are not considered.",
        ),
    )


def _turn(study: str, driver: Driver) -> str:
    value = driver.break_even or 0
    if driver.name == "service_level":
        return f"{driver.label}: the saving is gone at {value_text(study, driver.name, value)}."
    move = f"a rise to {value:.3g} times" if value > 1 else f"a fall to {value:.0%} of"
    return f"{driver.label}: the saving is gone after {move} the estimate."
