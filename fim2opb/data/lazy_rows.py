"""Rows that are stored in a smaller form, and become lists of items only if something asks."""

from __future__ import annotations

from typing import Any

import numpy as np

from fim2opb.data.ragged import Int32, Int64, Ragged


def joins_items(mapping: Int32) -> bool:
    """Tells whether a renumbering gives two items one number, which a row may then hold twice."""
    return bool(np.bincount(mapping[mapping >= 0]).max(initial=0) > 1)


class LazyRows(Ragged):
    """A `Ragged` that is spelt out when `starts` or `values` is first read.

    A subclass overrides the operations that it can do without those.
    """

    __slots__ = ()

    def __getattr__(self, name: str) -> Any:
        if name not in Ragged.__slots__:
            raise AttributeError(name)
        spelt = self.spelt_out()
        self.starts, self.values = spelt.starts, spelt.values
        return getattr(spelt, name)

    def spelt_out(self) -> Ragged:
        """Lists each row's items."""
        raise NotImplementedError

    def merged(self) -> tuple[Ragged, Int64] | None:
        """Gives the different rows with their weights, if that saves spelling out many."""
        return None
