"""The results as one self-contained page, or as its sections in a notebook."""

from collections.abc import Sequence
from functools import cache
from typing import Any

import matplotlib
from jinja2 import ChoiceLoader, Environment, FileSystemLoader, PackageLoader, StrictUndefined

from crlib.averaging.scope import is_two_samples
from crlib.errors import DataError
from crlib.plotting.output import NO_MATHS, STATIC_DIR, building_site, publish, svg_image
from crlib.plotting.style import style
from crlib.readers.messages import listing, quote
from crlib.reporting import explanations, figures, groups, tables, wording
from crlib.reporting.analysis import Parts
from crlib.reporting.wording import Origin

SECTIONS = (
    "answer",
    "read",
    "captures",
    "findings",
    "groups",
    "weights",
    "models",
    "checks",
    "methods",
    "parameters",
)


def page(parts: Parts, origin: Origin) -> str:
    """Write the whole page."""
    return _render("page.html", parts, origin)


def show(parts: Parts, origin: Origin, sections: Sequence[str]) -> None:
    """Send some sections to a notebook."""
    if unknown := [quote(name) for name in sections if name not in SECTIONS]:
        raise DataError(
            f"There is no section {unknown[0]}. They are {listing(SECTIONS, len(SECTIONS))}."
        )
    sections = sections or SECTIONS
    html, *still = (
        _render("excerpt.html", parts, origin, still=still, sections=sections, no_maths=NO_MATHS)
        for still in sorted({False, building_site()})
    )
    publish(
        html, plain=f"From the report: {listing(sections, len(SECTIONS))}.", still="".join(still)
    )


def _render(template: str, parts: Parts, origin: Origin, still: bool = False, **more: Any) -> str:
    with matplotlib.rc_context(style()):
        return _environment(still).get_template(template).render(parts=parts, origin=origin, **more)


@cache
def _environment(still: bool) -> Environment:
    environment = Environment(
        loader=ChoiceLoader([PackageLoader("crlib.reporting"), FileSystemLoader(STATIC_DIR)]),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals.update(figures=figures, tables=tables, wording=wording)
    environment.globals.update(explanations=explanations, breakdown=groups.breakdown)
    environment.globals.update(is_two_samples=is_two_samples)
    environment.globals.update(still=still, svg_image=svg_image)
    environment.filters.update(animals=wording.animals, span=wording.span, percent=wording.percent)
    environment.tests["refusal"] = lambda part: isinstance(part, DataError)
    return environment
