"""The report as one HTML page that needs no network."""

from base64 import b64encode
from collections.abc import Callable
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from pitoolbox import __version__, plot
from pitoolbox.heat.problem import HeatProblem
from pitoolbox.plot.style import figure_bytes, off_screen
from pitoolbox.report.sections import Section
from pitoolbox.report.slider import slider_data


def page(problem: Any, sections: list[Section], progress: Callable[[str], None]) -> str:
    """The page's text."""

    def image(caption: str, draw: Callable[[Any], Any]) -> dict[str, Any]:
        progress(caption)
        ax = off_screen(lambda: draw(plot))
        width, height = (side / ax.figure.dpi for side in ax.figure.bbox.bounds[2:])
        return {
            "data": b64encode(figure_bytes(ax, "svg")).decode(),
            "width": round(width * 80),
            "oversize": bool(width > 9 or height > 9),
        }

    templates = Environment(
        loader=PackageLoader("pitoolbox.report", "templates"),
        autoescape=True,
        undefined=StrictUndefined,
    )
    return templates.get_template("report.html").render(
        source=" / ".join(problem.files[0].parts[-2:]) if problem.files else "",
        sections=sections,
        image=image,
        slider=slider_data(problem) if isinstance(problem, HeatProblem) else None,
        version=__version__,
    )
