"""The options of `patterns`."""

from __future__ import annotations

from fim2opb.declarations import (
    Options,
    Scope,
    whole_number,
)
from fim2opb.engine.problem import NO_PATTERNS
from fim2opb.output.formats import no_such_output
from fim2opb.queries.options import MineOptions

NO_REPORT = no_such_output("html", "of sets of patterns")


class SetOptions(Options):
    """The option `-k`, which `compile` takes too."""

    k: int | None = whole_number("How many patterns make a set.", 1, "K")


class PatternOptions(SetOptions, MineOptions, lacks=Scope.SINGLE | Scope.UTILITY):
    """The options of `patterns`: those of itemsets, which here are the patterns of a set."""

    target: str | None = MineOptions.declared["target"].varied(
        refused=NO_PATTERNS, help="Which itemsets may be patterns. Default: maximal."
    )
