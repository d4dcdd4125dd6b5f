"""HTML from Jinja templates. Every value is escaped, unless it is `Markup`."""

from functools import cache
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from optimizer import wording
from optimizer.report import formats

_PACKAGE = Path(__file__).parent


def render(template_name: str, **context: Any) -> str:
    """The name is relative to `report/templates`, or else to `optimizer` ("study/page.html").

    A page extends "base.html", and may use the modules `wording` and `formats`.
    """
    return _environment().get_template(template_name).render(context)


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=FileSystemLoader([_PACKAGE / "templates", _PACKAGE.parent]),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        auto_reload=False,
    )
    environment.globals.update(wording=wording, formats=formats)
    return environment
