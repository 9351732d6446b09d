"""Words for a study that ranks plans by urgent units and a score, and has no costs."""

from engine.analysis.extras import Extra
from engine.analysis.ranking import figure, urgent_sent
from engine.reports import formats
from engine.studies.result import Result


def standing(result: Result) -> str:
    return f"{formats.count(urgent_sent(result), 'urgent unit')} and a score of {formats.number(result.objective)}"


def score_change(before: Result, after: Result) -> str:
    """In the order in which plans rank."""
    pairs = {
        "Urgent units sent": (urgent_sent(before), urgent_sent(after)),
        "All units sent": (figure(before, "sent"), figure(after, "sent")),
        "The score": (before.objective or 0, after.objective or 0),
    }
    sentences = [
        f"{what} {'rose' if new > old else 'fell'} from {formats.number(old)} to {formats.number(new)}."
        for what, (old, new) in pairs.items()
        if formats.number(old) != formats.number(new)
    ]
    return " ".join(sentences) or "The number of units sent and the score stay the same."


def describe_extra(extra: Extra) -> str:
    if not extra.is_clear:
        if extra.urgent > 0 or extra.score > 1e-6:
            return "No clear gain: the difference is no more than searching again might give."
        return "No gain was found."
    gains = [formats.count(extra.urgent, "more urgent unit")] if extra.urgent else []
    if extra.units:
        gains.append(formats.count(abs(extra.units), "more unit" if extra.units > 0 else "fewer unit") + " in all")
    lead = f"Sends {formats.listing(gains)}." if gains else "Sends as many units, of more value."
    change = formats.number(abs(extra.score), 0 if abs(extra.score) >= 10 else None)
    return f"{lead} The score {'rises' if extra.score >= 0 else 'falls'} by {change}."
