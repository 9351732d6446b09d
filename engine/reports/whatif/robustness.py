"""How well the chosen design stands up: the banks that nearly always open, and the regret of keeping it."""

from engine.analysis.ranking import total_of
from engine.analysis.whatif.sensitivity import STEADY_SHARE, Sensitivity, banks_of
from engine.reports import formats
from engine.reports.nouns import nouns_of
from engine.reports.sections import Section
from engine.reports.whatif.figures import Figures, table_of


def steady_section(found: Sensitivity) -> Section | None:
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


def regret_section(found: Sensitivity) -> Section | None:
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
