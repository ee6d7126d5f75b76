"""The outcome of `verify`."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

from fim2opb.data.names import clean, natural_order
from fim2opb.output.spelling import fimi_name


@dataclass(frozen=True)
class Verdict:
    """The result of checking a list.

    True if the list is exactly right. If not, `fault` says what is wrong with `itemset`: it is
    "missing", "wrong", "repeated" or "miscounted". `caveats` are the sentences of `message` that
    say what was assumed, or could not be checked.
    """

    message: str
    fault: str | None = None
    itemset: tuple[str, ...] = ()
    caveats: tuple[str, ...] = ()

    @property
    def ok(self) -> bool:
        """Whether the list is right, as `bool(verdict)` is."""
        return self.fault is None

    def __bool__(self) -> bool:
        return self.ok

    def __str__(self) -> str:
        return self.message


def faulting(fault: str, names: Iterable[object], why: str) -> Verdict:
    """Makes the verdict on a faulty itemset. `why` goes on from "The itemset {a b}"."""
    itemset = tuple(natural_order([*{clean(name): None for name in names}]))
    return Verdict(f"The itemset {{{spelt(itemset)}}} {why}.", fault, itemset)


def spelt(itemset: Iterable[str]) -> str:
    """The names between spaces, as the fimi format quotes them."""
    return " ".join(map(fimi_name, itemset))
