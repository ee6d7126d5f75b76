"""The options of `contrast`."""

from __future__ import annotations

from fim2opb import compiled
from fim2opb.declarations import (
    Options,
    Scope,
    choice,
    switch,
    whole_number,
)
from fim2opb.quantities import Amount
from fim2opb.queries.options import QueryOptions, only_all_itemsets
from fim2opb.spelling import flag

LINEAR_CONTRAST = "wracc"
# solvers/native/model/contrast_measures.hpp has the entries. Other solvers take the linear one.
_MEASURES = tuple(compiled.native.CONTRAST_MEASURES) if compiled.AVAILABLE else (LINEAR_CONTRAST,)
NOT_LINEAR = {
    name: f"{flag('measure', name)} is not linear, so only the native solver takes it, and no file "
    f"can state it. Search with `--solver native`, or use {flag('measure', LINEAR_CONTRAST)}."
    for name in _MEASURES
    if name != LINEAR_CONTRAST
}


class ContrastMeasure(Options):
    """The option `--measure`, which `compile` takes too."""

    measure: str | None = choice(
        f"How a pattern's contrast between the classes is scored. Default: {LINEAR_CONTRAST}.",
        _MEASURES,
    )


class ContrastOptions(QueryOptions, ContrastMeasure, lacks=Scope.WHOLE_LIST | Scope.UTILITY):
    """The class itself is named by `class_col`, an option of reading."""

    min_support: Amount | None = QueryOptions.declared["min_support"].varied(
        help="Patterns cover at least this: 5%, a fraction 0.05 or a count 12. Default: 1."
    )
    target: str | None = only_all_itemsets("Contrast looks at all itemsets.")
    limit: int | None = QueryOptions.declared["limit"].varied(is_offered=False)
    top: int | None = whole_number("How many patterns. Default: 10.", 1, "K")
    transactions: bool = switch(
        "List each pattern's transactions.", panel="Output", scope=Scope.SHOWN
    )
