"""What the options ask of a rule's measures."""

from __future__ import annotations

import math
from collections.abc import Iterable
from fractions import Fraction

import numpy as np

from fim2opb.data.ragged import Mask
from fim2opb.errors import UsageError
from fim2opb.quantities import Amount, quotient
from fim2opb.queries.rules.having import Bound, Having
from fim2opb.queries.rules.measures import (
    MEASURES,
    Counts,
    Measure,
    listed_measures,
    measure_named,
    reaches,
)
from fim2opb.spelling import flag

DEFAULT_CONFIDENCE = "0.8"


class Criteria:
    """What a rule must meet. Making one checks the options, and needs no data."""

    def __init__(
        self,
        confidence: Amount | None,
        lift: Amount | None,
        having: Iterable[str],
        sort_by: str | None,
        measures: Iterable[str],
    ) -> None:
        self.confidence = quotient(DEFAULT_CONFIDENCE if confidence is None else confidence, "")
        self._lift = quotient(lift or 0, flag("min_lift"))
        self._conditions = [Having(text) for text in having]
        self._refuse_contradictions(confidence is None, lift)
        self.sorted_by = None if sort_by is None else measure_named(sort_by, flag("sort_by"))
        self.listed = listed_measures(measures)

    def least(self, measure: str) -> Fraction:
        """The threshold of "confidence" or of "lift"."""
        return {"confidence": self.confidence, "lift": self._lift}[measure].value

    def mentioned(self) -> list[Measure]:
        """The measures that a reader will look for: listed, sorted by, or in a condition."""
        in_conditions = [measure for each in self._conditions for measure in each.measures()]
        return [*self.listed, *filter(None, [self.sorted_by]), *in_conditions]

    def are_met(self, counts: Counts) -> Mask:
        met = reaches(counts.xy, counts.x, self.confidence.low)
        if self._lift.value:
            met &= reaches(counts.xy * counts.m, counts.x * counts.y, self._lift.low)
        for condition in self._conditions:
            places = np.flatnonzero(met)
            met[places] = condition.holds(counts.take(places))
        return met

    def _refuse_contradictions(self, is_default: bool, lift: Amount | None) -> None:
        """Each bound on a measure comes with who sets it."""
        confidence = float(self.confidence.value)
        origin = "the default " * is_default
        bounds = [
            (
                Bound("confidence", ">=", confidence),
                f"{origin}`--min-confidence` of {confidence:g}",
            ),
            (
                Bound("lift", ">=", float(self._lift.value)),
                f"`--min-lift` {lift}",
            ),
        ]
        for bound in (bound for each in self._conditions for bound in each.bounds()):
            asked = f"{bound.measure} {bound.relation} {bound.number:g} in `--having`"
            measure = MEASURES[bound.measure]
            low, high = _interval(bound)
            if low > measure.greatest or high < measure.least:
                raise UsageError(
                    f"No rule can have {asked}: that measure is from {measure.least:g} to "
                    f"{measure.greatest:g}. Change the number."
                )
            for other, source in bounds:
                other_low, other_high = _interval(other)
                if other.measure == bound.measure and (low > other_high or high < other_low):
                    raise UsageError(
                        f"No rule can have {asked}, which contradicts {source}. Change one of "
                        "the two."
                    )
            bounds.append((bound, asked))


def _interval(bound: Bound) -> tuple[float, float]:
    """The least and the greatest float that meet it."""
    number = bound.number
    return {
        "<": (-math.inf, math.nextafter(number, -math.inf)),
        "<=": (-math.inf, number),
        "==": (number, number),
        ">=": (number, math.inf),
        ">": (math.nextafter(number, math.inf), math.inf),
    }[bound.relation]
