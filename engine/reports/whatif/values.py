"""Help in choosing the values of a what-if."""

from engine.analysis.whatif.changes import changed, is_multiplier
from engine.case.case import Case
from engine.case.problems import CaseError
from engine.case.settings import SETTINGS
from engine.reports import formats

FACTORS = (0.5, 0.75, 1, 1.5, 2)
# These may be blank without being limits.
RULES = ("profile", "freight_cost", "road_speed_kmh")
USUAL = {"fleet_size": ["1", "2", "3", "4", "5"], "service_level": ["0.9", "0.95", "0.97", "0.99"]}


def suggested(study: str, case: Case, name: str) -> list[str]:
    """Valid values around the case's own. None for a setting that is off or nothing."""
    if name in USUAL:
        return USUAL[name]
    now = 1.0 if is_multiplier(study, name) else getattr(case.settings_for(study), name)
    if isinstance(now, bool):
        return ["no", "yes"]
    if not isinstance(now, int | float):
        return list(SETTINGS[name].choices)
    texts = dict.fromkeys(f"{round(now * f, 6 if isinstance(now, float) else 0):.10g}" for f in FACTORS if now)
    return [text for text in texts if _is_valid(study, case, name, text)]


def help_for(study: str, case: Case, name: str) -> str:
    if name == "fleet_size":
        return "The most vehicles that may be used: trucks for the banks and the week, otherwise vans."
    if is_multiplier(study, name):
        return "1 is the case as it stands, and 1.2 is 20% more."
    settings, field = case.settings_for(study), SETTINGS[name]
    now = formats.setting_with_unit(getattr(settings, name), field.unit, settings.currency)
    if name in RULES:
        return f"{field.help} Now: {'none' if getattr(settings, name) is None else now}. Write none to switch it off."
    return f"{field.help} Now: {now}.{' Write none for no limit.' if field.is_limit else ''}"


def _is_valid(study: str, case: Case, name: str, text: str) -> bool:
    try:
        changed(case, study, {name: text})
    except CaseError:
        return False
    return True
