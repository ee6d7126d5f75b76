"""How results are written."""

from __future__ import annotations

from fim2opb.declarations import Options, choice


class FormatOptions(Options):
    format: str | None = choice(
        "Default: from the ending of the output's name, else fimi (csv for rules).",
        ("fimi", "csv", "jsonl", "spmf"),
    )
