"""One self-contained page: a verdict, then sections of notes, charts and tables."""

from collections.abc import Sequence

import attrs
import jinja2

from qcasp_platform.formats.text.tables import Table
from qcasp_platform.problem.data.pair import Pair
from qcasp_platform.text import printable


@attrs.frozen
class Panel:
    """One of many charts. Those of half the page's width stand side by side."""

    caption: str
    chart: str
    is_half: bool


@attrs.frozen
class Section:
    title: str
    notes: Sequence[str] = ()
    charts: Sequence[str] = ()
    """SVG markup. All else is escaped."""
    tables: Sequence[Table] = ()
    panels: Sequence[Panel] = ()
    is_dense: bool = False
    """Whether its tables are wide and long, and so set smaller and printed across pages."""


def apart(name: str) -> str:
    """A name within a sentence. Right-to-left script then leaves the words around it in place."""
    return f"\N{LEFT-TO-RIGHT MARK}{name}\N{LEFT-TO-RIGHT MARK}" if not name.isascii() else name


def pair_in_words(pair: Pair) -> str:
    return f"{apart(pair.vessel.name)} with {apart(pair.contractor.name)}"


def page(
    title: str, verdict: Sequence[str], sections: Sequence[Section], *, is_alarm: bool = False
) -> bytes:
    content = filled(
        "page.html", title=title, verdict=verdict, sections=sections, is_alarm=is_alarm
    )
    return content.encode()


def filled(template: str, **values: object) -> str:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("qcasp_platform.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        finalize=lambda value: printable(value) if type(value) is str else value,
    )
    return environment.get_template(template).render(values)
