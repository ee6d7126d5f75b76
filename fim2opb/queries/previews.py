"""How a few results show themselves in Python: as text, and in a notebook."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, NamedTuple, TypeVar

from fim2opb.data.names import printable

if TYPE_CHECKING:
    from fim2opb.output.table import Table

_TEXT_WIDTH = 100
T = TypeVar("T")


class Preview(NamedTuple):
    """A table, with lines of text below it."""

    table: Table
    captions: list[str]

    def text(self) -> str:
        from fim2opb.output.aligned import AlignedText

        rows = AlignedText(_TEXT_WIDTH).render(self.table).decode() if self.table else ""
        return rows + printable("\n".join(self.captions))

    def html(self) -> str:
        from fim2opb.output.report.page import render_fragment

        return render_fragment(self.table, self.captions)


class Head(list[T]):
    """A list, which a notebook shows as a table."""

    def __init__(self, results: Iterable[T] = (), table: Table | None = None) -> None:
        super().__init__(results)
        self._table = table or []

    def _repr_html_(self) -> str:
        return Preview(self._table, []).html()
