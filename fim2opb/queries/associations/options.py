"""The options of `associations`."""

from __future__ import annotations

from fim2opb.errors import UsageError
from fim2opb.queries.findings.options import FindingOptions

DEFAULT_SIZE = 4
_INHERITED = FindingOptions.declared
_NO_THRESHOLDS = (
    "The thresholds of one column overlap, so they would pass for associations. Leave "
    "`--binning` out, or choose another."
)


class AssociationOptions(FindingOptions):
    """The options of `associations`. None of them needs to be given."""

    max_size: int | None = _INHERITED["max_size"].varied(
        help=f"At most this many items. Default: {DEFAULT_SIZE}."
    )
    binning: str | None = _INHERITED["binning"].varied(
        help="Bins of equal frequency (the default), or of equal width.",
        refused={"thresholds": _NO_THRESHOLDS},
    )

    def refuse_contradictions(self) -> None:
        super().refuse_contradictions()
        if self.max_size is not None and self.max_size < 2:
            raise UsageError("An association has two items or more. Raise `--max-size`.")
