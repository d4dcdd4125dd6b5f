"""The report's pictures and styles, for any page that shows a model or a result."""

import re

from markupsafe import Markup

from optimizer.report.drawing import plant_drawing
from optimizer.report.front import front_chart, front_designs
from optimizer.report.page import render

__all__ = ["front_chart", "front_designs", "plant_drawing", "styles"]


def styles(scope: str | None = None) -> Markup:
    """The CSS of all pictures. With a `scope`, a selector, it applies only within that element."""
    css = "\n".join(render(name) for name in ("base.css", "run.css", "drawing.css"))
    if scope is None:
        return Markup(css)
    nested = re.sub(r"(?<![\w-])(:root|body)(?= \{)", "&", css)
    return Markup(f"{scope} {{\n{nested}\n}}")
