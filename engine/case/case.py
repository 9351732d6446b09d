"""A checked, immutable case. A what-if is a changed copy."""

import math
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from numbers import Real
from typing import Any, Self, TypeVar

import numpy as np
from numpy.typing import NDArray

from engine.case.diagnostics import CaseError, Diagnostic, error, has_errors
from engine.case.estimates import SETTINGS_USED, Estimates, estimate
from engine.case.fields import Field
from engine.case.history import Series, series_by_site
from engine.case.reading.cells.settings import change_settings
from engine.case.settings import CITY_KM, NEUTRAL, PROFILES, STUDY_SETTINGS, WORKING_RULES, Settings, defaults_for
from engine.case.tables import TABLES, Demand, Product, Site, TableRow, table_of
from engine.case.words import quoted

Matrix = NDArray[np.float64]
Answers = Mapping[str, Mapping[str, str]]
"""What the planner said about columns, by table and then by header."""
R = TypeVar("R", bound=TableRow)


def cell_faults(ids: Collection[str], site: str, cells: Mapping[str, Any]) -> Iterator[Diagnostic]:
    """Yield an error for each change to a site's cells that its declaration does not allow."""
    columns = TABLES["sites"].columns
    if site not in ids:
        yield error(f"There is no site with the id {site!r}. Ids are text.", "sites")
    for name, value in cells.items():
        if name not in columns or name == "id":
            yield error(f"{quoted(name)} is not a column that can be changed.", "sites")
        elif wanted := _unmet_requirement(ids, columns[name], value):
            yield error(f"{name} is {value!r}. It must be {wanted}.", "sites", column=name)


def _unmet_requirement(ids: Collection[str], field: Field, value: Any) -> str | None:
    if field.choices:
        return None if value in field.choices else f"one of {', '.join(field.choices)}"
    if value is None:
        return None
    if field.kind == "yesno":
        return None if isinstance(value, bool) else "True, False or None"
    if field.refers_to:
        return None if value in ids else "a site's id"
    if field.kind == "text":
        return None if isinstance(value, str) else "text"
    return field.range_fault(float(value)) if isinstance(value, Real) and not math.isnan(value) else "a number"


@dataclass(frozen=True, kw_only=True, eq=False)
class Case:
    """The checked tables and settings that every study starts from."""

    name: str = "case"
    sites: tuple[Site, ...]
    """Each hospital's `demand` and `demand_sd` are its weekly totals, wherever they were given."""
    demand: tuple[Demand, ...] = ()
    products: tuple[Product, ...] = ()
    other_tables: Mapping[str, tuple[TableRow, ...]] = field(default_factory=dict)
    """The tables that have no attribute of their own, by name. Read them through `records`."""
    distances: Matrix | None = None
    """Km in the order of `sites`, row to column; infinite where there is no road."""
    times: Matrix | None = None
    """Minutes, laid out like `distances`."""
    settings: Mapping[str, Any] = field(default_factory=dict)
    """The settings that the planner gave. None switches a limit off."""
    sample_limits: bool = False
    """True when the case came with no settings table, and so takes a profile, or the sample's limits."""
    problems: tuple[Diagnostic, ...] = ()
    """Warnings from reading."""
    notes: tuple[str, ...] = ()
    """Assumptions made while reading, and the origin of sample data."""
    derived_notes: tuple[str, ...] = ()
    """Those of `notes` that follow from the tables, and so are made again at each reading."""
    origins: Mapping[str, str] = field(default_factory=dict)
    """Where a table's figures came from, such as a routing server, by table."""
    answers: Answers = field(default_factory=dict)
    """They are kept so that the next file with the same headers raises no question."""
    estimates: Estimates | None = None
    """The cells of `sites` that were worked out, not given."""
    base: str = ""
    """The name of the centre or bank to which this copy of a case has been cut down, if any."""
    trial: str = ""
    """For a copy whose orders were drawn from demand, what to call it, such as "trial week"."""

    @cached_property
    def history(self) -> dict[str, Series]:
        """The daily use of each site that has dated rows in `demand`."""
        return series_by_site(self.demand)

    @cached_property
    def index(self) -> dict[str, int]:
        """The position of each site id in `sites`."""
        return {site.id: position for position, site in enumerate(self.sites)}

    @cached_property
    def profile(self) -> str | None:
        """The network's profile: the one that was set, else for a case with no settings table the one that fits."""
        if "profile" in self.settings or not self.sample_limits:
            return self.settings.get("profile")
        km = self._km_from_nearest_centre()
        return "city" if 10 * np.count_nonzero(km <= CITY_KM) >= 9 * len(km) else "region"

    def _km_from_nearest_centre(self) -> Matrix:
        """The straight line to each hospital, worked back from a travel table if some site has no position."""
        from engine.case.travel import straight_km  # That module imports this one.

        centres = [at for at, site in enumerate(self.sites) if site.role == "centre"]
        km, city = straight_km(self, centres), PROFILES["city"]
        if km is None and self.distances is not None:
            km = self.distances[centres] / city["road_factor"]
        elif km is None and self.times is not None:
            km = self.times[centres] / 60 * city["road_speed_kmh"] / city["road_factor"]
        elif km is None:
            km = np.empty((0, len(self.sites)))
        return km.min(axis=0, initial=np.inf)[[site.role == "hospital" for site in self.sites]]

    @cached_property
    def _settings_by_study(self) -> dict[str, Settings]:
        return {}

    @cached_property
    def demand_cache(self) -> dict[str, Any]:
        """What has been worked out from the hospitals' demand, which would otherwise be most of a slider's wait."""
        return {}

    def __getstate__(self) -> dict[str, Any]:
        """Leave cached values out, since another thread may add one while the case is being sent to a worker."""
        return {part.name: getattr(self, part.name) for part in fields(self)}

    def site(self, site_id: str) -> Site:
        """Return the site with this id."""
        return self.sites[self.index[site_id]]

    def records(self, record: type[R]) -> tuple[R, ...]:
        """Return the rows of a table, given by its row class, or () if the case lacks it."""
        name = table_of(record).name
        return getattr(self, name, self.other_tables.get(name, ()))  # type: ignore[arg-type]

    def settings_for(self, study: str) -> Settings:
        """Return the settings in force for a study: the case's own, and defaults for the rest."""
        if study not in self._settings_by_study:
            self._settings_by_study[study] = Settings(**{**self._defaults(study), **self.settings})
        return self._settings_by_study[study]

    def _defaults(self, study: str) -> dict[str, Any]:
        return defaults_for(study, with_limits=self.sample_limits, profile=self.profile)

    def defaulted(self, study: str) -> dict[str, Any]:
        """Return the settings that bear on a study although the planner did not give them."""
        defaults = self._defaults(study)
        idle = {*NEUTRAL, *(name for name in WORKING_RULES if not defaults[name])}
        if self.settings_for(study).road_speed_kmh is None:
            idle.add("town_km")
        absent = [name for name in STUDY_SETTINGS[study] if name not in self.settings and name not in idle]
        return {name: defaults[name] for name in absent if defaults[name] not in (None, "")}

    def with_settings(self, /, **changes: Any) -> Self:
        """A copy with other settings. Raises CaseError for an unknown name or a bad value.

        Values may be typed text. A blank or "none" switches a limit off, and "none" a working rule or
        the profile; a blank returns any other setting to its default.
        """
        settings, problems = change_settings(self.settings, changes)
        if problems:
            raise CaseError(problems)
        if all(settings.get(name) == self.settings.get(name) for name in SETTINGS_USED):
            return self.with_same_demand(settings=settings)
        return replace(self.as_given(), settings=settings).with_estimates()

    def with_same_demand(self, **parts: Any) -> Self:
        """Return a copy that shares `demand_cache`. It must have the same hospitals, products and demand figures."""
        changed = replace(self, **parts)
        vars(changed)["demand_cache"] = self.demand_cache
        return changed

    def with_site(self, site_id: str, **changes: Any) -> Self:
        """Return a copy in which one site has other cells, such as `bank=True`. Raises CaseError for a bad one."""
        if faults := list(cell_faults(self.index, site_id, changes)):
            raise CaseError(faults)
        given = self.as_given()
        case = replace(given, sites=tuple(replace(s, **changes) if s.id == site_id else s for s in given.sites))
        return case.with_estimates() if self.estimates else case

    def with_sites(self, sites: tuple[Site, ...], positions: list[int]) -> Self:
        """Return a copy with other sites, each with the travel figures of the present site at its position."""
        distances, times = (m if m is None else m[np.ix_(positions, positions)] for m in (self.distances, self.times))
        # What was estimated for all the sites must not be worked out again from some of them.
        return replace(self, sites=sites, distances=distances, times=times, estimates=None)

    def with_notes(self, *notes: str) -> Self:
        """Return the case with these notes added, unless it has them."""
        new = [note for note in notes if note not in self.notes]
        return replace(self, notes=(*self.notes, *new)) if new else self

    def with_estimates(self) -> Self:
        """Return a copy with missing demand and deviations worked out. Raises CaseError if they cannot be."""
        found = estimate(self.sites, self.settings)
        if has_errors(found.problems):
            raise CaseError(found.problems)
        sites = self._with_cells(found.cells)
        notes, problems = (*self.notes, *found.notes), (*self.problems, *found.problems)
        return replace(self, sites=sites, notes=notes, problems=problems, estimates=found)

    def as_given(self) -> Self:
        """Return a copy without the estimates."""
        if (found := self.estimates) is None:
            return self
        own = set(found.problems)
        # A cell that a what-if has changed since is no longer an estimate.
        blanks = {
            site.id: {name: None for name, value in found.cells[site.id].items() if getattr(site, name) == value}
            for site in self.sites
            if site.id in found.cells
        }
        notes = tuple(note for note in self.notes if note not in found.notes)
        problems = tuple(problem for problem in self.problems if problem not in own)
        return replace(self, sites=self._with_cells(blanks), notes=notes, problems=problems, estimates=None)

    def _with_cells(self, cells: Mapping[str, Mapping[str, Any]]) -> tuple[Site, ...]:
        return tuple(replace(site, **cells[site.id]) if site.id in cells else site for site in self.sites)
