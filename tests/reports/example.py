"""One small network that can be followed by hand.

The centre is at 0 km on a line, with hospitals at 10, 13 and -5 km and a spare depot at 20 km.
Today a truck drives 36 km to all three. In the plan, 007 is a bank whose van serves B, and D stays direct.
"""

from dataclasses import replace

from engine.case.case import Case
from engine.case.settings import used_by
from engine.case.tables import Site
from engine.models.network.evaluate import evaluate
from engine.models.network.problem import network_problem
from engine.models.tours import Plan, Tour
from engine.studies.result import Result

AWKWARD = (
    "{{7*7}} {% x %} {#",
    "`${alert(1)}` map_div2",
    "</script><!--<img src=x onerror=alert(1)>",
    "=1+1",
    '$5 to $6, "![](x)" \\ Şişli',
)
PLAN = Plan(banks=(1, 3), vans=(Tour(1, (2,)),), trucks=(Tour(0, (1, 3)),))
ALL_DIRECT = Plan(banks=(1, 2, 3), trucks=(Tour(0, (1, 2, 3)),))
# Only the fixed cost and the km cost anything: 360 today, and 30 + 300 + 6 for the plan.
SETTINGS = {
    "currency": "$", "fixed_cost": 30, "handling_cost": 0, "holding_cost": 0, "truck_cost": 0, "van_cost": 0,
    "truck_cost_per_km": 10, "van_cost_per_km": 1, "runs_per_week": 1, "speed_kmh": 30,
}  # fmt: skip


def line_case(**settings):
    sites = (
        Site(id="C", name="Centre", role="centre", x=0, y=0),
        Site(id="007", name="Alder", x=10, y=0, demand=70, demand_sd=3),
        Site(id="B", name="Birch", x=13, y=0, demand=35, demand_sd=4),
        Site(id="D", name="Damson", x=-5, y=0, demand=14, demand_sd=2),
        Site(id="S", name="Spare", role="depot", x=20, y=0),
    )
    return Case(name="line", sites=sites, settings=SETTINGS | settings)


def istanbul_case():
    """The same sites, on the shore of the Bosphorus."""
    case = line_case()
    sites = [
        replace(site, x=None, y=None, longitude=29.05 + site.x / 100, latitude=41 + n / 100)
        for n, site in enumerate(case.sites)
    ]
    return replace(case, sites=tuple(sites))


def awkward_case():
    """Text that a template, a script, a spreadsheet or Markdown would act on, wherever text can go."""
    case = istanbul_case().with_settings(currency="<b>{{7*7}}$")
    sites = tuple(replace(site, id=text, name=text) for site, text in zip(case.sites, AWKWARD, strict=True))
    return replace(case, name=AWKWARD[2], sites=sites, notes=(*AWKWARD, "<r>&</r>"))


def result_of(case, plan=PLAN, **changes):
    problem = network_problem(case)
    result = Result(
        study="network",
        status="feasible" if plan else "infeasible",
        case=case,
        settings=used_by("network", problem.settings),
        method="search",
        proposal=evaluate(problem, plan) if plan else None,
        today=evaluate(problem.as_today(), ALL_DIRECT),
    )
    return replace(result, **changes)
