"""Write docs/reference.md from the declarations: python -m tools.write_reference."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from engine.analysis.whatif.changes import MULTIPLIERS
from engine.case.fields import Field
from engine.case.settings import LARGEST, PROFILES, RISK_SETTINGS, SETTINGS, STUDY_SETTINGS, defaults_for
from engine.case.tables import TABLES
from engine.studies.registry import STUDIES

PAGE = Path(__file__).resolve().parents[1] / "docs" / "reference.md"
INTRODUCTION = """# Tables and settings

`python -m tools.write_reference` writes this page from the declarations in `engine/case`. [Data](data.md) says how
files are read. "money" is the case's `currency`. Required columns are in bold."""
SETTINGS_NOTE = (
    "An absent limit does not bind, unless the case has no `settings` table at all: then it takes the value in\n"
    "brackets. Every other absent setting takes its default, and is shown as an assumption to review. In the network\n"
    "study, a [profile](#profiles) comes before both."
)
KINDS = {"text": "text", "yesno": "yes or no", "date": "date or day number", "integer": "whole", "number": "number"}


def reference() -> str:
    """Return the Markdown of the reference page."""
    return "\n".join(_lines()) + "\n"


def _lines() -> Iterator[str]:
    yield from (INTRODUCTION, "", "## Tables")
    for table in TABLES.values():
        yield from ("", f"### {table.name}", "", table.help, "")
        yield from ("| Column | Values | Unit | Meaning |", "|---|---|---|---|")
        for name, field in table.columns.items():
            shown = f"`{name.rstrip('_')}`"
            yield f"| {f'**{shown}**' if field.required else shown} | {_values(field)} | {field.unit} | {field.help} |"
    yield from ("", "## Settings", "", SETTINGS_NOTE)
    groups = [(study, study, names) for study, names in STUDY_SETTINGS.items()]
    groups.append(("simulate", "network", RISK_SETTINGS))
    others = [name for name in SETTINGS if not any(name in names for *_, names in groups)]
    for title, study, names in (*groups, ("Working out demand, the base and trials", "network", others)):
        yield from ("", f"### {title}", "", "| Setting | Values | Unit | Default | Meaning |", "|---|---|---|---|---|")
        defaults = defaults_for(study, with_limits=True)
        for field in (SETTINGS[name] for name in names):
            default = _default(field, defaults[field.name])
            yield f"| `{field.name}` | {_values(field)} | {field.unit} | {default} | {field.label}. {field.help} |"
    yield from _profile_lines()
    yield from ("", "## Multipliers", "", "For [sweeps and scenarios](whatif.md) only.", "")
    yield from ("| Name | Changes | Studies |", "|---|---|---|")
    for name, multiplier in MULTIPLIERS.items():
        studies = ", ".join(study.name for study in STUDIES.values() if name in study.multipliers)
        yield f"| `{name}` | {multiplier.label} | {studies} |"


def _profile_lines() -> Iterator[str]:
    yield from ("", "## Profiles", "", "The network's defaults under each [profile](data.md#profiles).", "")
    yield from (
        f"| Setting | Unit | {' | '.join(f'`{name}`' for name in PROFILES)} |",
        "|---" * (2 + len(PROFILES)) + "|",
    )
    for name in STUDY_SETTINGS["network"]:
        if any(name in values for values in PROFILES.values()):
            cells = " | ".join(_text(values[name]) for values in PROFILES.values())
            yield f"| `{name}` | {SETTINGS[name].unit} | {cells} |"


def _values(field: Field) -> str:
    if field.choices:
        return ", ".join(f"`{choice}`" for choice in field.choices)
    ends = {"≥": field.minimum, ">": field.above, "≤": field.maximum, "<": field.below}
    limits = [f"{sign} {value:,.10g}" for sign, value in ends.items() if value is not None and abs(value) < LARGEST]
    return ", ".join([KINDS[field.kind], *limits])


def _default(field: Field, value: Any) -> str:
    if value in (None, ""):
        return "none"
    return f"none ({_text(value)})" if field.is_limit else _text(value)


def _text(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return value if isinstance(value, str) else f"{value:,.10g}"


if __name__ == "__main__":
    PAGE.write_text(reference(), encoding="utf-8")
