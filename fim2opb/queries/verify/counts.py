"""Whether all that a list says of its itemsets is true: supports, shares and transactions."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from fim2opb.data.covers import Covers
from fim2opb.data.database import Database
from fim2opb.engine.input import Input
from fim2opb.quantities import show_units
from fim2opb.queries.verify.listed import Listed, Listing, Unit
from fim2opb.queries.verify.verdict import Verdict, faulting

_BORGELTS_DIGITS = 6
_BITS_OF_A_FLOAT = 24
_WHOLE = {Unit.SHARE: 1, Unit.PERCENTAGE: 100}


class _Miscount(NamedTuple):
    itemset: Listed
    why: str


class CountCheck:
    """Checks a list's numbers. `caveats` then says what was assumed, or could not be checked.

    `itemsets` are the non-empty ones, as items of `database`, which has the rows of `source`.
    """

    def __init__(
        self, listing: Listing, itemsets: list[list[int]], database: Database, source: Input
    ) -> None:
        self._listing, self._database, self._source = listing, database, source
        self._covers = Covers(database)
        listed = [each for each in listing.itemsets if each.names]
        self._pairs = list(zip(listed, itemsets, strict=True))
        self.caveats: list[str] = []

    def fault(self) -> Verdict | None:
        """The first itemset of which something false is said."""
        checks = (self._supports, self._shares, self._classes, self._utilities, self._transactions)
        for wrong in (miscount for check in checks for miscount in check()):
            why = f"at {wrong.itemset.place} is miscounted: {wrong.why}"
            return faulting("miscounted", wrong.itemset.names, why)
        if any(self._stating("score")):
            self.caveats.append("Its scores were not checked.")
        return None

    def _stating(self, title: str) -> Iterator[tuple[Listed, list[int], Decimal]]:
        return ((e, items, e.numbers[title]) for e, items in self._pairs if title in e.numbers)

    def _supports(self) -> list[_Miscount]:
        """One unit holds for the whole list: the one that fits more of it."""
        if any(not each.numbers.keys() & {"support", "percentage"} for each, _ in self._pairs):
            some = " for some itemsets, so those were not" * any(self._stating("support"))
            self.caveats.append(f"It states no supports{some or ', so none were'} checked.")
        by_unit = {unit: self._misfits("support", unit) for unit in self._listing.units}
        unit = min(by_unit, key=lambda each: len(by_unit[each]))
        if unit is Unit.PERCENTAGE:
            self.caveats.append(
                "Its numbers were taken as percentages of the transactions; as counts they are "
                "wrong."
            )
        return by_unit[unit]

    def _shares(self) -> list[_Miscount]:
        return self._misfits("frequency", Unit.SHARE) + self._misfits("percentage", Unit.PERCENTAGE)

    def _misfits(self, title: str, unit: Unit) -> list[_Miscount]:
        stated, total = list(self._stating(title)), self._database.transactions
        tolerance = _rounding_of([value for _, _, value in stated], self._listing.is_rounded)
        misfits = []
        for each, items, value in stated:
            count = self._covers.support(items)
            if unit is Unit.COUNT:
                fits, suffix = value == count, ""
            else:
                error = abs(Fraction(value) - Fraction(_WHOLE[unit] * count, total))
                fits, suffix = error <= tolerance(value), " of all" if unit is Unit.SHARE else "%"
            if not fits:
                misfits.append(_Miscount(each, f"its support is {count}, and not {value}{suffix}"))
        return misfits

    def _classes(self) -> Iterator[_Miscount]:
        database = self._database
        if database.positive is None:
            if any(self._stating("positives")) or any(self._stating("negatives")):
                self.caveats.append(
                    "Its positives and negatives were not checked, since no class was named."
                )
            return
        for title in ("positives", "negatives"):
            for each, items, value in self._stating(title):
                positives = database.positives_among(database.cover(items))
                true = positives if title == "positives" else database.support(items) - positives
                if value != true:
                    yield _Miscount(each, f"it has {true} {title}, and not {value}")

    def _utilities(self) -> Iterator[_Miscount]:
        """Compares them exactly, though a frame holds the float that is nearest to the true one."""
        if not (utilities := self._database.utilities):
            if any(self._stating("utility")):
                self.caveats.append("Its utilities were not checked, since the query has none.")
            return
        is_blurred = False
        for each, items, value in self._stating("utility"):
            true = show_units(self._database.utility(items), utilities.decimals)
            if value == Decimal(true) or (
                utilities.decimals and value == Decimal(repr(float(true)))
            ):
                continue
            if not self._may_be_sum_of_floats(items, value - Decimal(true)):
                yield _Miscount(each, f"its utility is {true}, and not {value}")
            is_blurred = True
        if is_blurred:
            self.caveats.append("Its utilities are right only as far as 32-bit floats add them up.")

    def _may_be_sum_of_floats(self, items: list[int], error: Decimal) -> bool:
        """Each term, and each addition, may be off by a float's last digit."""
        database, utilities = self._database, self._database.utilities
        if not (self._listing.may_add_floats and utilities and utilities.decimals):
            return False
        covered = database.select_rows(database.cover(items))
        assert covered.utilities
        terms = covered.utilities.values[np.isin(covered.rows.values, items)]
        roundings = len(covered.rows) + len(items) + 1
        bound = roundings * int(np.abs(terms).sum()) * utilities.unit / 2**_BITS_OF_A_FLOAT
        return bool(abs(Fraction(error)) <= bound)

    def _transactions(self) -> list[_Miscount]:
        """One numbering holds for the whole list, as one unit does."""
        wrong = min(map(self._wrong_transactions, self._numberings()), key=len)
        if wrong and self._source.instance:
            self.caveats.append(
                "Its transactions were not checked, since an instance keeps no ids. Give the data."
            )
            return []
        return wrong

    def _numberings(self) -> Iterator[Sequence[object]]:
        """The ways in which the list may call the rows."""
        rows, lines = len(self._database.rows), self._source.reading.report.lines
        if 1 in self._listing.first_numbers:
            yield self._database.ids or range(1, rows + 1)
        if 0 in self._listing.first_numbers:
            yield range(rows)
            if lines is not None and len(lines) == rows:  # LCM counts empty lines too
                yield (lines - 1).tolist()

    def _wrong_transactions(self, ids: Sequence[object]) -> list[_Miscount]:
        wrong = []
        for each, items in self._pairs:
            if each.transactions is None:
                continue
            rows = self._database.cover(items).tolist()
            true = [str(ids[row]) for row in rows]
            if sorted(true) != sorted(each.transactions):
                why = f"its transactions are {_some(true)}, and not {_some(each.transactions)}"
                wrong.append(_Miscount(each, why))
        return wrong


def _some(ids: Sequence[str]) -> str:
    return f"[{' '.join(ids[:8])}{f' and {len(ids) - 8:,} more' * (len(ids) > 8)}]"


def _rounding_of(values: Sequence[Decimal], is_rounded: bool) -> Callable[[Decimal], Fraction]:
    """How far a printed share may be off: files have fixed decimals, or significant digits."""
    exponents = {int(value.as_tuple().exponent) for value in values}
    has_fixed_decimals = len(exponents) == 1 and max(exponents) < 0 and len(set(values)) > 1
    if is_rounded or (has_fixed_decimals and min(exponents) > -_BORGELTS_DIGITS):
        # A float may lie just beyond the half that it was rounded from.
        return lambda value: Fraction(10) ** int(value.as_tuple().exponent) * Fraction("0.5000001")
    digits = max([_BORGELTS_DIGITS, *(len(value.as_tuple().digits) for value in values)])
    return lambda value: Fraction(10) ** (value.adjusted() - min(digits, 14) + 1) / 2
