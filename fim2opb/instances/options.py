"""The options of `compile`."""

from __future__ import annotations

from fim2opb.declarations import (
    Scope,
    choice,
    switch,
)
from fim2opb.engine.options import ProblemOptions
from fim2opb.model.options import EncodeOptions, ObjectiveOptions
from fim2opb.queries.best.options import NOT_LINEAR, ContrastMeasure
from fim2opb.queries.sets.options import SetOptions
from fim2opb.readers.options import ReadOptions


class CompileOptions(
    ProblemOptions,
    ObjectiveOptions,
    SetOptions,
    ReadOptions,
    EncodeOptions,
    panel="Encoding",
    scope=Scope.OPB,
):
    """The problem, and how it is written."""

    measure: str | None = ContrastMeasure.declared["measure"].varied(
        help="Write this measure of contrast as the objective.", refused=NOT_LINEAR
    )
    objective: str | None = choice("Write LSM's objective: as many items as possible.", ("lsm",))
    extended_header: bool = switch("Add #equal= and intsize=, for newer RoundingSat.")
