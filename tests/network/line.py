"""A case small enough to follow by hand: a centre and three hospitals on a straight road."""

from engine.case.case import Case
from engine.case.tables import Site

SETTINGS = {
    "fixed_cost": 100, "handling_cost": 0.5, "holding_cost": 2, "truck_cost": 50, "van_cost": 20,
    "truck_cost_per_km": 3, "van_cost_per_km": 1, "runs_per_week": 5, "lead_time_weeks": 4,
    "service_level": 0.9772498680518208,  # z = 2
    "speed_kmh": 60, "stop_minutes": 10, "cycle_stock": True, "allow_direct": True, "centre_is_bank": True,
}  # fmt: skip


def line(**settings):
    sites = (
        Site(id="C", role="centre", x=0, y=0, row=2),
        Site(id="A", x=10, y=0, demand=100, demand_sd=30, row=3),
        Site(id="B", x=12, y=0, demand=50, demand_sd=40, row=4),
        Site(id="D", x=20, y=0, demand=10, demand_sd=5, row=5),
    )
    return Case(sites=sites, settings=SETTINGS | settings)
