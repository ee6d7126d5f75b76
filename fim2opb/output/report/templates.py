"""Jinja2, set up so that users' text stays text."""

from __future__ import annotations

import jinja2

from fim2opb.data.names import printable


def _without_control_characters(value: object) -> object:
    is_plain_text = type(value) is str  # and not markup that a macro made
    return printable(str(value)) if is_plain_text else value


def environment(package: str) -> jinja2.Environment:
    """Sets Jinja up for the templates that lie in a package."""
    return jinja2.Environment(
        loader=jinja2.PackageLoader(package, "."),
        autoescape=True,
        finalize=_without_control_characters,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
