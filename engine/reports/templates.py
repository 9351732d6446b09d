"""The HTML templates, which escape whatever they are given."""

from functools import cache

from jinja2 import Environment, FunctionLoader, Template

from engine.reports.leaflet import asset


@cache
def template(name: str) -> Template:
    environment = Environment(loader=FunctionLoader(asset), autoescape=True, trim_blocks=True, lstrip_blocks=True)
    return environment.get_template(name)
