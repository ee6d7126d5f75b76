"""The measures of a rule X ⇒ Y. Columns, `--sort-by`, `--having` and the docs come from here."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fim2opb.data.ragged import Floats, Int64, Ints, Mask
from fim2opb.errors import UsageError, suggest

Whole = NDArray[Any]
_EXACT_IN_FLOATS = 1 << 26  # below this, a product of two counts is


class Counts(NamedTuple):
    """The counts of some rules: the transactions that hold X and Y, X, and Y; and all `m`."""

    xy: Whole
    x: Whole
    y: Whole
    m: int

    @classmethod
    def of(cls, table: Int64, transactions: int) -> Counts:
        """Each measure is one division of exact integers, so equal quotients are equal floats."""
        columns = table.T if transactions < _EXACT_IN_FLOATS else table.T.astype(object)
        return cls(columns[0], columns[1], columns[2], transactions)

    def take(self, places: Ints) -> Counts:
        return Counts(self.xy[places], self.x[places], self.y[places], self.m)

    @property
    def excess(self) -> Whole:
        """The support beyond what independence would give, times m."""
        excess: Whole = self.xy * self.m - self.x * self.y
        return excess


def _quotient(numerator: Whole, denominator: Whole | int, if_undefined: float = 0) -> Floats:
    is_undefined = np.asarray(denominator == 0)
    if not is_undefined.any():
        return np.asarray(numerator / denominator, np.float64)
    defined = np.asarray(numerator / np.where(is_undefined, 1, denominator), np.float64)
    return np.where(is_undefined, if_undefined, defined)


def reaches(numerator: Whole, denominator: Whole, threshold: Fraction) -> Mask:
    """Tells exactly which quotients reach a threshold.

    Only one that rounds to the same float as the threshold needs integers.
    """
    values = _quotient(numerator, denominator)
    reached = values > float(threshold)
    close = np.flatnonzero(values == float(threshold))
    reached[close] = (
        numerator[close].astype(object) * threshold.denominator
        >= denominator[close].astype(object) * threshold.numerator
    )
    return reached


def _log_p_value(counts: Counts) -> Floats:
    from fim2opb.queries.rules.fisher import log_p_value

    xy, x, y, excess = (np.asarray(each, np.float64) for each in (*counts[:3], counts.excess))
    return log_p_value(xy, x, y, counts.m, excess)


class Measure(NamedTuple):
    """A measure of rules, such as lift.

    `title` is mlxtend's name. `merit`, where there is one, orders rules in place of `values`.
    """

    title: str
    definition: str
    values: Callable[[Counts], Floats]
    least: float = 0
    greatest: float = 1
    merit: Callable[[Counts], Floats] | None = None

    @property
    def name(self) -> str:
        """The measure's name, as options and attributes spell it."""
        return self.title.replace(" ", "_")

    def __reduce__(self) -> tuple[Any, ...]:
        return measure_named, (self.name, "")  # its functions cannot be pickled


_ALL = (
    Measure(
        "support",
        "how many transactions hold X ∪ Y",
        lambda c: _quotient(c.xy, 1),
        least=1,
        greatest=math.inf,
    ),
    Measure("frequency", "s(X ∪ Y)", lambda c: _quotient(c.xy, c.m)),
    Measure("confidence", "s(X ∪ Y) / s(X)", lambda c: _quotient(c.xy, c.x)),
    Measure(
        "lift", "confidence / s(Y)", lambda c: _quotient(c.xy * c.m, c.x * c.y), greatest=math.inf
    ),
    Measure("leverage", "s(X ∪ Y) − s(X)·s(Y)", lambda c: _quotient(c.excess, c.m**2), -0.25, 0.25),
    Measure(
        "conviction",
        "(1 − s(Y)) / (1 − confidence); at confidence 1, `inf`, which is `null` in JSON",
        lambda c: _quotient((c.m - c.y) * c.x, c.m * (c.x - c.xy), if_undefined=math.inf),
        greatest=math.inf,
    ),
    Measure("antecedent support", "s(X)", lambda c: _quotient(c.x, c.m)),
    Measure("consequent support", "s(Y)", lambda c: _quotient(c.y, c.m)),
    Measure(
        "representativity",
        "1, since an empty cell is an absent item and not an unknown one",
        lambda c: np.ones(len(c.xy)),
        least=1,
    ),
    Measure(
        "zhangs_metric",
        "leverage / max(s(X ∪ Y)·(1 − s(X)), s(X)·(s(Y) − s(X ∪ Y))); 0 where that is 0",
        lambda c: _quotient(c.excess, np.maximum(c.xy * (c.m - c.x), c.x * (c.y - c.xy))),
        least=-1,
    ),
    Measure(
        "jaccard",
        "s(X ∪ Y) / (s(X) + s(Y) − s(X ∪ Y))",
        lambda c: _quotient(c.xy, c.x + c.y - c.xy),
    ),
    Measure(
        "certainty",
        "(confidence − s(Y)) / (1 − s(Y)); 0 where s(Y) is 1",
        lambda c: _quotient(c.excess, c.x * (c.m - c.y)),
        least=-math.inf,
    ),
    Measure(
        "kulczynski",
        "the mean of the confidences of X ⇒ Y and Y ⇒ X",
        lambda c: _quotient(c.xy * (c.x + c.y), 2 * c.x * c.y),
    ),
    Measure(
        "p_value",
        "Fisher's exact test, one-sided: the chance that independent X and Y meet this often or "
        "more. The least is best",
        lambda c: np.exp(_log_p_value(c)),
        merit=lambda c: -_log_p_value(c),  # which tells apart those too small for a float
    ),
)
MEASURES = {measure.name: measure for measure in _ALL}
BASIC = _ALL[:6]  # every file and every `Rule` has these
OF_MLXTEND = _ALL[2:-1]  # after its `support`, which is our frequency


def measure_named(name: object, option: str) -> Measure:
    """Finds a measure by its name in any case, and with blanks or dashes.

    `option` is for the message.
    """
    key = "_".join(str(name).lower().replace("-", " ").split())
    if key not in MEASURES:
        remedy = suggest(key, MEASURES) or f" Choose {', '.join(MEASURES)}."
        raise UsageError(f"{option}: there is no measure {str(name)[:60]!r}.{remedy}")
    return MEASURES[key]


def beyond(shown: Iterable[Measure], further: Iterable[Measure]) -> list[Measure]:
    """Lists the measures of `further` that are not shown yet, once each."""
    known = set(shown)
    return [measure for measure in dict.fromkeys(further) if measure not in known]


def listed_measures(lists: Iterable[str]) -> list[Measure]:
    """What `--measures` names."""
    listed: list[Measure] = []
    for name in (name for text in lists for name in str(text).split(",")):
        is_all = name.strip().lower() == "all"
        listed += _ALL if is_all else [measure_named(name.strip(), "`--measures`")]
    return listed
