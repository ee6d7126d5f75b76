"""The options of `verify`."""

from __future__ import annotations

from fim2opb.declarations import (
    FilePath,
    Scope,
    text,
)
from fim2opb.errors import UsageError
from fim2opb.queries.options import QueryOptions
from fim2opb.targets import TARGET_NAMES, target_named

NO_FORMULA = (
    "verify checks single itemsets of a target that a formula can state, which sets of "
    "patterns and maximal-constrained are not. Use `--target maximal or closed or all`."
)
_NOT_NATIVE = (
    "verify is there to check the native solver, so it needs another. Leave `--solver` out, or "
    "name any other."
)


class VerifyOptions(QueryOptions, lacks=Scope.LISTING):
    """The query that the list is meant to answer, and the solver that checks it."""

    target: str | None = QueryOptions.declared["target"].varied(
        help="Which itemsets the list should hold. Default: maximal.",
        refused={name: NO_FORMULA for name in TARGET_NAMES if target_named(name).compares_models},
    )
    solver: str | None = QueryOptions.declared["solver"].varied(
        help="Default: pysat; for a certificate, cadical if it is installed.",
        refused={"native": _NOT_NATIVE},
    )
    certificate: FilePath | None = text(
        "Keep the formulas and the solver's proofs here, for others to check.", "DIR", is_means=True
    )

    def refuse_contradictions(self) -> None:
        self.refuse(Scope.LISTING, "steers a search, and verify has none. Leave it out.")
        if self.certificate is not None and (self.scheduler or self.keep_files):
            raise UsageError(
                "A certificate is made on this machine, and keeps its own files. Leave out "
                "`--scheduler` and `--keep-files`."
            )
