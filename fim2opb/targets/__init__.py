"""The kinds of itemsets that can be asked for. Each is an object in a file of its own."""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from fim2opb.model.target import Target

# Each is the name of a module here, which is imported only when that target is asked for.
TARGET_NAMES = (
    "maximal",
    "closed",
    "all",
    "generators",
    "minimal-infrequent",
    "maximal-constrained",
)


def target_named(name: str) -> Target:
    """One of `TARGET_NAMES`."""
    if name not in TARGET_NAMES:
        raise ValueError(f"there is no target {name!r}")
    target: Target = import_module(f"fim2opb.targets.{name.replace('-', '_')}").TARGET
    return target
