"""An item of a finding, in words for people."""

from __future__ import annotations

from fim2opb.output.spelling import json_text, shown_name
from fim2opb.readers.values.conditions import Item

_OPERATORS = tuple("<>=!≤≥≠")


def shown_item(item: Item) -> str:
    """Spells an item. A value that begins like an operator is set apart, as in `age != ">45"`."""
    if isinstance(item, str):
        return shown_name(item)
    if item.operator in ("=", "!=") and item.shown_value.startswith(_OPERATORS):
        return f"{shown_name(item.column)} {item.operator} {json_text(item.shown_value)}"
    return shown_name(item.name)
