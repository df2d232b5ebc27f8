"""Fills a page's template. Everything is escaped unless the template says otherwise."""

from base64 import b64encode
from functools import cache

import jinja2

from railgpu.support.text import printable
from railgpu.version import __version__


@cache
def _environment() -> jinja2.Environment:
    loader = jinja2.PackageLoader("railgpu.reports")
    environment = jinja2.Environment(
        loader=loader, autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters["svg_address"] = lambda svg: "data:image/svg+xml;base64," + b64encode(svg.encode()).decode()
    environment.filters["printable"] = lambda value: printable(str(value))
    return environment


def render(template: str, **values: object) -> str:
    return _environment().get_template(template).render(version=__version__, **values)
