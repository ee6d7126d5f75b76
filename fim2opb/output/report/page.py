"""Fills the templates."""

from __future__ import annotations

import base64
import hashlib
from importlib import resources
from typing import NamedTuple

import fim2opb
from fim2opb.output.report import charts
from fim2opb.output.report.charts import Figure
from fim2opb.output.report.templates import environment
from fim2opb.output.table import Table


class Page(NamedTuple):
    """All that a report shows. `asked` are the options, as flags."""

    title: str
    reading: str  # how the data was read
    asked: list[str]
    outcome: str
    cautions: list[str]
    figures: list[Figure]
    table: Table


def _own_file(name: str) -> str:
    return resources.files(__package__).joinpath(name).read_bytes().decode()


def render_page(page: Page) -> bytes:
    """The page's policy lets it run this one script, and load nothing."""
    script = _own_file("table.js")
    text = (
        environment(__package__)
        .get_template("page.html.j2")
        .render(
            page=page,
            frame=charts,
            version=fim2opb.__version__,
            style=_own_file("page.css"),
            script=script,
            script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        )
    )
    return text.encode()


def render_fragment(table: Table, captions: list[str]) -> str:
    """Renders a table as HTML for a notebook, which brings its own style."""
    template = environment(__package__).get_template("fragment.html.j2")
    return template.render(table=table, captions=captions)
