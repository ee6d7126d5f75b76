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

    def summary(self) -> str:
        report, database = self.report, self.database
        details = f" ({'; '.join(report.details)})" if report.details else ""
        return (
            f"Read {self.source} as {report.layout}{details}: "
            f"{plural(database.transactions, 'transaction')}, {plural(len(database.names), 'item')}"
        )
