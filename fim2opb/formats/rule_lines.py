"""Association rules as text."""

from __future__ import annotations

import json
import math
from collections.abc import Sequence
from typing import Any, NamedTuple

from fim2opb.formats.itemset_lines import csv_name, fimi_name, json_text


class Rule(NamedTuple):
    """`support` is a count. `conviction` is infinite where the confidence is 1."""

    antecedent: tuple[Any, ...]
    consequent: tuple[Any, ...]
    support: int
    frequency: float
    confidence: float
    lift: float
    leverage: float
    conviction: float


def _plain_name(name: str) -> str:
    """An item must not read as the arrow."""
    return json_text(name) if "=>" in name else fimi_name(name)


class RuleFormat:
    """Takes rules whose items are numbers into `names`."""

    def __init__(self, style: str, names: Sequence[str]) -> None:
        self._style = style
        self._names = [*map({"csv": csv_name, "jsonl": json_text}.get(style, _plain_name), names)]

    def header(self) -> bytes:
        return ",".join(Rule._fields).encode() + b"\n" if self._style == "csv" else b""

    def render(self, rule: Rule) -> bytes:
        separator = ", " if self._style == "jsonl" else " "
        left, right = (separator.join(self._names[item] for item in side) for side in rule[:2])
        if self._style == "csv":
            line = f'"{left}","{right}",{",".join(map(str, rule[2:]))}'
        elif self._style == "jsonl":  # JSON has no infinity
            measures = {
                k: v if math.isfinite(v) else None
                for k, v in zip(Rule._fields[2:], rule[2:], strict=True)
            }
            line = f'{{"antecedent": [{left}], "consequent": [{right}], {json.dumps(measures)[1:]}'
        elif self._style == "spmf":
            line = f"{left} ==> {right} #SUP: {rule.support} "
            line += f"#CONF: {rule.confidence} #LIFT: {rule.lift}"
        else:
            line = f"{left} => {right} (support {rule.support}, "
            line += f"confidence {rule.confidence:.3f}, lift {rule.lift:.3f})"
        return line.encode() + b"\n"
