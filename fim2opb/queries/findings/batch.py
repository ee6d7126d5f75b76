"""Some successive lines of a list of findings."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

from fim2opb.data.ragged import Ints, Ragged


class Findings(NamedTuple):
    """The `Found` of a list of findings, each with its `items` and `score`.

    `earlier` are the lines of the list that come before these.
    """

    findings: Sequence[Any] = ()
    earlier: Sequence[Any] = ()

    @classmethod
    def join(cls, parts: Sequence[Findings]) -> Findings:
        earlier = next((part.earlier for part in parts if part.size), ())
        return cls([finding for part in parts for finding in part.findings], earlier)

    @property
    def items(self) -> Ragged:
        return Ragged.of(finding.items for finding in self.findings)

    @property
    def size(self) -> int:
        return len(self.findings)

    def take(self, rows: Ints) -> Findings:
        return self._replace(findings=[self.findings[row] for row in rows.tolist()])
