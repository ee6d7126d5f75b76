"""What was decided while reading, so that no decision is silent."""

from __future__ import annotations

from typing import NamedTuple

from fim2opb.data.database import Database
from fim2opb.quantities import plural


class Report:
    def __init__(self) -> None:
        self.layout = ""
        self.details: list[str] = []  # go into the one line about the input
        self.doubts: list[str] = []  # other plausible readings, with the flag for each
        self.warnings: list[str] = []


class Reading(NamedTuple):
    database: Database
    source: str
    report: Report

    def describe(self, more: str = "") -> str:
        """The one line on how the input was read."""
        report, database = self.report, self.database
        details = f" ({'; '.join(report.details)})" if report.details else ""
        size = (
            f"{plural(database.transactions, 'transaction')}, {plural(len(database.names), 'item')}"
        )
        line = f"Read {self.source} as {report.layout}{details}: {size}{more}."
        doubts = "; ".join(report.doubts)
        return f"{line} {doubts[0].upper()}{doubts[1:]}." if doubts else line
