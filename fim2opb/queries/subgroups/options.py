"""The options of `subgroups`."""

from __future__ import annotations

from typing import Any

from fim2opb.declarations import switch, text
from fim2opb.errors import UsageError
from fim2opb.queries.findings.options import FindingOptions
from fim2opb.readers.cells.tables import is_list
from fim2opb.readers.request import ReadRequest

DEFAULT_SIZE = 3
_INHERITED = FindingOptions.declared


class SubgroupOptions(FindingOptions):
    """The outcome is read as a class is, but it may be a number."""

    outcome: Any = text(
        "What to explain: a column of numbers or of classes, by title or number. In Python also "
        "an array.",
        "COLUMN",
    )
    out_of: Any = text(
        "Each row stands for so many cases, and the outcome is the number or the share of the "
        "positive ones.",
        "COLUMN",
    )
    lowest: bool = switch("Look for low outcomes.")
    max_size: int | None = _INHERITED["max_size"].varied(
        help=f"At most this many items. Default: {DEFAULT_SIZE}."
    )
    binning: str | None = _INHERITED["binning"].varied(
        help="Items such as age<=30 and age>30 (the default), or bins of equal frequency or width."
    )
    class_col: object = _INHERITED["class_col"].varied(is_offered=False)

    def refuse_contradictions(self) -> None:
        if self.outcome is None or self.class_col is not None:
            raise UsageError("Name the column to explain with `--outcome COLUMN`.")
        super().refuse_contradictions()
        if self.out_of is not None and _is_array(self.out_of):
            raise UsageError("`--out-of` names a column. Put the array into the data.")
        if self.out_of is not None and self.positive is not None:
            raise UsageError("With `--out-of` the outcome counts the positives. Drop `--positive`.")
        if self.out_of is not None and self.out_of in (
            self.weight_col,
            *[self.outcome] * (not _is_array(self.outcome)),
        ):
            raise UsageError(
                "`--out-of` weighs the rows by itself, and its column can have no other role. Drop "
                "`--weight-col`, or name another column."
            )
        if self.test_data is not None and _is_array(self.outcome):
            raise UsageError(
                "`--test-data` needs the outcome as a column. With an array, call assign(data)."
            )

    def reading(self) -> ReadRequest:
        is_array = _is_array(self.outcome)
        return ReadRequest.of(self).replace(
            outcome=None if is_array else self.outcome,
            given_outcomes=self.outcome if is_array else None,
            wants_conditions=True,
        )

    def asked(self) -> dict[str, Any]:
        return super().asked() | ({"outcome": "(an array)"} if _is_array(self.outcome) else {})


def _is_array(outcome: object) -> bool:
    return is_list(outcome) or (hasattr(outcome, "__len__") and not isinstance(outcome, str))
