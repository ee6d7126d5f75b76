"""Writes docs/python.md from the docstrings of the public interface. `make docs` runs this."""

from __future__ import annotations

import inspect
from collections.abc import Iterator
from functools import cached_property
from typing import Any

import fim2opb
from fim2opb.instances.compilation import Compiled
from fim2opb.queries.associations.presentation import Association
from fim2opb.queries.best.presentation import ScoredItemset
from fim2opb.queries.findings.results import FindingResults
from fim2opb.queries.info import Info
from fim2opb.queries.results import Results
from fim2opb.queries.rules.recommending import Recommendation
from fim2opb.queries.rules.results import Rules
from fim2opb.queries.subgroups.presentation import Subgroup
from fim2opb.queries.subgroups.results import Subgroups
from fim2opb.queries.verify.verdict import Verdict

_INTRODUCTION = """# The Python interface

`data` is a path, an open file, lists of items, a 0/1 array, a SciPy sparse matrix, a DataFrame or a
compiled instance. The keywords are the [options](options.md), and `help(fim2opb.mine)` explains
those of one function. [Getting started](getting-started.md#python) has an example, and
[Solvers](solvers.md#adding-one) describes `fim2opb.plugins`. No other module is public.
"""
_FUNCTIONS = (
    "mine",
    "associations",
    "rules",
    "subgroups",
    "contrast",
    "patterns",
    "verify",
    "compile",
    "info",
)


def _description(thing: object) -> str:
    return (inspect.getdoc(thing) or "").partition("\n\nParameters\n")[0]


def _call(name: str, function: Any) -> str:
    """Writes a function's signature without types, and with the many keywords as dots."""
    parameters = [p for p in inspect.signature(function).parameters.values() if p.name != "self"]
    shown = [str(p.replace(annotation=p.empty)) for p in parameters if p.kind != p.KEYWORD_ONLY]
    return f"{name}({', '.join(shown + ['...'] * (len(shown) < len(parameters)))})"


def _row(name: str, thing: Any) -> str:
    title = _call(name, thing) if inspect.isfunction(thing) else name
    return f"| `{title}` | {' '.join(_description(thing).split())} |".replace("`|`", "`\\|`")


def _class(kind: type) -> Iterator[str]:
    yield from (f"### `{kind.__name__}`", "", _description(kind), "")
    fields = [n for each in reversed(kind.__mro__) for n in inspect.get_annotations(each)]
    if public := [f"`{name}`" for name in fields if not name.startswith("_")]:
        yield from (f"Fields: {', '.join(public)}.", "")
    members = [
        _row(name, member)
        for name, member in vars(kind).items()
        if not name.startswith("_") and member.__doc__ and member is not Info.text
        if inspect.isfunction(member) or isinstance(member, property | cached_property)
    ]
    if members:
        yield from ("| member | meaning |", "|---|---|", *members, "")


def reference_page() -> str:
    """The functions, what they return, the constraints and the errors."""
    lines = [_INTRODUCTION, "## Functions", ""]
    for name in _FUNCTIONS:
        function = getattr(fim2opb, name)
        lines += [f"### `{_call(name, function)}`", "", _description(function), ""]
    lines += ["## What they return", ""]
    lists = (Results, fim2opb.Itemset, ScoredItemset, Rules, fim2opb.Rule, Recommendation)
    for kind in (*lists, FindingResults, Association, Subgroups, Subgroup, Verdict, Compiled, Info):
        lines += _class(kind)
    where: Any = fim2opb.where
    named = {name: getattr(where, name) for name in where.__all__}
    terms = [f"`{name}`" for name, each in named.items() if not callable(each)]
    lines += ["## Constraints: `fim2opb.where`", ""]
    lines += [f"{', '.join(terms)} are numbers of an itemset, to add, scale and compare.", ""]
    lines += ["| name | meaning |", "|---|---|"]
    lines += [_row(name, each) for name, each in named.items() if callable(each)]
    errors: list[type] = [fim2opb.Fim2opbError, *fim2opb.Fim2opbError.__subclasses__()]
    lines += ["", "## Errors", "", "| class | meaning |", "|---|---|"]
    lines += [_row(each.__name__, each) for each in errors if each.__name__ in fim2opb.__all__]
    return "\n".join([*lines, ""])


if __name__ == "__main__":
    print(reference_page(), end="")
