"""Refuses a formula that would be too large, before any of it is made."""

from __future__ import annotations

from collections.abc import Iterable

from fim2opb.errors import UsageError
from fim2opb.model.cardinality import estimated_literals
from fim2opb.model.linear import Linear
from fim2opb.model.lowering import formula_size, lowered_terms
from fim2opb.model.model import Model
from fim2opb.model.options import EncodeOptions
from fim2opb.quantities import byte_count, show_bytes

DEFAULT_LIMIT = "1G"
_LITERALS_OF_AN_ADDER = 32
_BYTES_OF_A_TERM = 10


def estimated_bytes(model: Model, encoding: str, cardinality: str | None) -> int:
    """Estimates the size of an OPB file; or of a CNF file, if a cardinality encoding is given."""
    if cardinality is None:
        return _BYTES_OF_A_TERM * lowered_terms(model, encoding)
    database, threshold = model.database.with_small_weights(model.threshold)
    # Heavy weights are added in binary, so they cost no more than the most that are counted.
    most_counted = 16 * len(database.rows) + 200
    counters = sum(
        estimated_literals(inputs, threshold, cardinality)
        if inputs <= most_counted
        else _LITERALS_OF_AN_ADDER * len(database.rows) * inputs.bit_length()
        for inputs in formula_size(model, database).counters
    )
    for terms, degree in model.linear.split_clauses()[1]:
        inputs = min(sum(weight for weight, _ in terms if weight < degree), 16 * len(terms) + 200)
        counters += (
            estimated_literals(inputs, min(degree, inputs - 1), cardinality) // model.pattern_count
        )
    return 7 * (lowered_terms(model, "clausal") + model.pattern_count * counters)


def refuse_if_too_large(model: Model, options: EncodeOptions, advice: str = "") -> None:
    """Estimates the formula's size against `--size-limit`, before any is made."""
    size = estimated_bytes(model, options.encoding or "clausal", options.cardinality)
    _refuse_above_limit(size, options, advice)


def refuse_if_too_many_terms(parts: Iterable[Linear], options: EncodeOptions) -> None:
    """Holds constraints that are made already against `--size-limit`."""
    _refuse_above_limit(_BYTES_OF_A_TERM * sum(len(part.coefficients) for part in parts), options)


def _refuse_above_limit(size: int, options: EncodeOptions, advice: str = "") -> None:
    limit = byte_count(
        DEFAULT_LIMIT if options.size_limit is None else options.size_limit, "`--size-limit`"
    )
    if size > limit:
        counters = ", `--cardinality cardnet`" if options.cardinality else ""
        raise UsageError(
            f"The formula would take about {show_bytes(size)}, over the limit of "
            f"{show_bytes(limit)}. Make it smaller with `--reduce true`, `--encoding compact`"
            f"{counters}{advice} or a higher `--min-support`, or raise the limit with "
            "`--size-limit`."
        )
