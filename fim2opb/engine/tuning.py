"""What `auto` means for polarity and encoding. docs/paper.md has the measurements."""

from __future__ import annotations

from fim2opb.backends.base import Backend
from fim2opb.backends.options import SolveOptions
from fim2opb.model.model import Model
from fim2opb.model.options import EncodeOptions

_MANY_BINARY_CLAUSES = 1_000
_LONG_ITEMSET = 2.5


def encoding_for_files(model: Model) -> str:
    """Picks the encoding for a solver that reads files.

    Compact is quicker to read, which counts once density and threshold leave many clauses.
    """
    database = model.database
    absent = database.transactions - database.supports[model.possible_items()]
    return "compact" if absent.sum() > _MANY_BINARY_CLAUSES else "clausal"


def _has_long_itemsets(model: Model) -> bool:
    """Guesses whether frequent itemsets are long.

    With independent items, one of length k covers density^k of the transactions.
    """
    database = model.database
    return bool(database.density**_LONG_ITEMSET * database.transactions >= model.threshold)


def resolve(
    model: Model, solve: SolveOptions, encode: EncodeOptions, backend: type[Backend]
) -> tuple[SolveOptions, EncodeOptions]:
    """The options with a value in the place of each `auto`."""
    live = backend.live and solve.removal != "rewrite"
    if solve.polarity in (None, "auto"):
        towards_larger = "negative" if encode.dual else "positive"
        helps = live and (not solve.grow or _has_long_itemsets(model))
        solve = solve.replace(polarity=towards_larger if helps else "none")
    if solve.transaction_polarity in (None, "auto"):
        solve = solve.replace(transaction_polarity="none")
    if encode.encoding in (None, "auto"):
        has_small_cubes = solve.split and not backend.starts_slowly
        reads_much = not live and solve.search != "allsat" and not has_small_cubes
        encode = encode.replace(encoding=encoding_for_files(model) if reads_much else "clausal")
    return solve, encode
