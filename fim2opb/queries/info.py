"""What `info` tells of some data."""

from __future__ import annotations

import numpy as np

from fim2opb.data.names import printable
from fim2opb.output.spelling import fimi_name
from fim2opb.readers.report import Reading
from fim2opb.spelling import with_keywords

_WIDEST_TITLE = 30
_MOST_COLUMNS = 300


class Info:
    """How some data was read. Printed, it is what the command `info` shows.

    `transactions` is their number, and `supports` maps each item to how many hold it. For a table,
    `columns` has the `name`, `type`, `role`, share `missing`, number of `items` and `why` of each.
    """

    def __init__(self, reading: Reading) -> None:
        self._reading, database = reading, reading.database
        self.summary = with_keywords(reading.describe())
        self.transactions = database.transactions
        self.supports = dict(zip(database.objects, database.supports.tolist(), strict=True))
        self.columns = reading.report.describe_columns()

    def __repr__(self) -> str:
        return printable(with_keywords(self.text()))

    def text(self) -> str:
        """Words the description, with options marked as `spelling` describes."""
        database, why = self._reading.database, self._reading.report.why
        lengths, total = database.rows.lengths(), database.transactions
        lines = [
            self._reading.describe() + (why and f"\nIt was read so because {why}."),
            "",
            f"transactions  {total:,}",
            f"items         {len(database.names):,}",
            f"density       {database.density:.2%}",
            f"length        {lengths.min()} to {lengths.max()}, mean "
            f"{database.supports.sum() / total:.1f}",
            *self._lines_on_evidence(),
            *self._lines_on_columns(),
            *(f"Note: {note}" for note in self._reading.report.further_notes),
            "",
            "Most frequent items:",
        ]
        for item in np.argsort(-database.supports, kind="stable")[:10].tolist():
            support, name = int(database.supports[item]), fimi_name(database.names[item])
            lines.append(f"  {support:>9,}  {support / total:6.1%}  {name}")
        lines += ["", "First transactions:"]
        for row in range(min(5, len(database.rows))):
            names = [fimi_name(database.names[item]) for item in database.rows[row].tolist()]
            more = f" ... ({len(names)} items)" if len(names) > 40 else ""
            lines.append(
                f"  {database.ids[row] if database.ids else row + 1}: {' '.join(names[:40])}{more}"
            )
        return "\n".join(lines)

    def _lines_on_evidence(self) -> list[str]:
        signs = [f"  {sign}" for sign in self._reading.report.evidence]
        return ["", "Evidence, from the first lines:", *signs] if signs else []

    def _lines_on_columns(self) -> list[str]:
        if not self.columns:
            return []
        rows = [("column", "type", "role", "missing", "items", "why")]
        for name, type, role, missing, items, why in self.columns[:_MOST_COLUMNS]:
            share = "<0.1%" if 0 < missing < 0.001 else f"{missing:.1%}"
            rows.append((printable(name, keep=""), type, role, share, f"{items:,}", why))
        width = min(_WIDEST_TITLE, max(len(row[0]) for row in rows))
        layout = f"  {{:{width}}}  {{:8}}  {{:8}}  {{:>7}}  {{:>5}}  {{}}"
        more = [f"  and {len(self.columns) - _MOST_COLUMNS:,} more"] * (
            len(rows) <= len(self.columns)
        )
        return ["", "Columns:", *(layout.format(*row) for row in rows), *more]
