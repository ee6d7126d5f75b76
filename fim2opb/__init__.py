"""Frequent itemset mining as pseudo-Boolean solving.

`mine`, `associations`, `rules`, `subgroups`, `contrast`, `patterns`, `verify`, `compile` and `info`
are the entry points, `fim2opb.where` composes constraints, and `fim2opb.plugins` lets another
package add a solver. These, and the classes named in `__all__`, are the public interface; other
modules are not.
"""

from typing import TYPE_CHECKING

from fim2opb.errors import (
    Fim2opbError,
    InputError,
    LimitReached,
    OutputError,
    SolverError,
    UsageError,
)

if TYPE_CHECKING:
    from fim2opb.api import (
        associations,
        compile,
        contrast,
        info,
        mine,
        patterns,
        rules,
        subgroups,
        verify,
    )
    from fim2opb.queries.itemsets.itemset import Itemset
    from fim2opb.queries.rules.presentation import Rule

__version__ = "0.2.0"
__all__ = [
    "Fim2opbError",
    "InputError",
    "Itemset",
    "LimitReached",
    "OutputError",
    "Rule",
    "SolverError",
    "UsageError",
    "associations",
    "compile",
    "contrast",
    "info",
    "mine",
    "patterns",
    "rules",
    "subgroups",
    "verify",
]


def __getattr__(name: str) -> object:
    """Loads NumPy only on first use, so that the command line can prepare for it."""
    from importlib import import_module

    if name in ("where", "plugins"):
        return import_module(f"fim2opb.{name}")
    if name not in __all__:
        raise AttributeError(f"module 'fim2opb' has no attribute {name!r}")
    homes = {"Itemset": "queries.itemsets.itemset", "Rule": "queries.rules.presentation"}
    home = homes.get(name, "api")
    return getattr(import_module(f"fim2opb.{home}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__", "plugins", "where"]
