"""Finds the items that a user names."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import count

from fim2opb.data.names import clean
from fim2opb.errors import InputError, suggest


class Names:
    """Finds the items that a user names, and suggests others for a name that is none."""

    def __init__(self, names: Sequence[str], ignore_case: bool) -> None:
        self._fold = str.casefold if ignore_case else str
        self.all = names
        self.numbers = dict(zip(map(str.casefold, names) if ignore_case else names, count()))

    def __contains__(self, name: object) -> bool:
        return self._fold(clean(name)) in self.numbers

    def number(self, name: object) -> int:
        name = clean(name)
        if self._fold(name) not in self.numbers:
            remedy = suggest(name, self.all) or " `fim2opb info` lists the items."
            raise InputError(f"The data has no item {name!r}.{remedy}")
        return self.numbers[self._fold(name)]

    def own_spelling(self, name: object) -> str:
        return self.all[self.number(name)]

    def matching(self, name: object) -> list[str]:
        """One item; or for `column=*`, all of that column's."""
        folded = self._fold(clean(name))
        if folded in self.numbers or not folded.endswith("=*"):
            return [self.own_spelling(name)]
        column = folded.removesuffix("=*")
        starts = (f"{column}=", f"{column}<=", f"{column}>")
        if found := [self.all[n] for key, n in self.numbers.items() if key.startswith(starts)]:
            return found
        columns = {name.partition("=")[0] for name in self.all if "=" in name}
        remedy = suggest(column, columns) or " `fim2opb info` lists the items."
        raise InputError(f"The data has no items of a column {clean(name)[:-2]!r}.{remedy}")
