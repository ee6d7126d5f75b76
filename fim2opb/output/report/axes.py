"""Axes with round ticks."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

_MOST_STEPS = 6


class Axis(NamedTuple):
    """An axis, from its first tick at the pixel `start` to its last at `end`."""

    title: str
    ticks: list[float]
    start: float
    end: float
    is_logarithmic: bool = False
    is_share: bool = False

    def pixel(self, value: float) -> float:
        scale = math.log if self.is_logarithmic else float
        low, high = scale(self.ticks[0]), scale(self.ticks[-1])
        return round(self.start + (self.end - self.start) * (scale(value) - low) / (high - low), 1)

    def labels(self) -> list[tuple[float, str]]:
        return [(self.pixel(tick), self._label(tick)) for tick in self.ticks]

    def _label(self, tick: float) -> str:
        if self.is_share:
            return f"{100 * tick:g}%"
        return f"{round(tick):,}" if tick >= 1000 else f"{tick:g}"


def linear_ticks(values: Sequence[float], least_step: float) -> list[float]:
    """Picks round numbers that enclose the values, at least `least_step` apart."""
    low, high = min(values), max(values)
    rough = max((high - low) / _MOST_STEPS, least_step)
    magnitude = 10.0 ** math.floor(math.log10(rough))
    step = next(m * magnitude for m in (1, 2, 5, 10) if m * magnitude >= rough)
    first, last = math.floor(round(low / step, 9)), math.ceil(round(high / step, 9))
    if first == last:  # widened downwards, since a share has nothing above 100%
        first, last = (first - 1, last) if first else (0, 1)
    return [round(k * step, 12) for k in range(first, last + 1)]


def logarithmic_ticks(values: Sequence[float]) -> list[float]:
    """Picks ticks: 1, 2, 5, 10 over a short range, and powers of ten over a long one."""
    low, high = min(values), max(values)
    powers = range(math.floor(math.log10(low)) - 1, math.ceil(math.log10(high)) + 2)
    multiples = (1, 2, 5) if high < 200 * low else (1,)
    rounds = [float(f"{multiple}e{power}") for power in powers for multiple in multiples]
    last = next(place for place, tick in enumerate(rounds) if tick >= high)
    first = max(place for place, tick in enumerate(rounds[:last]) if tick <= low)
    return rounds[first : last + 1]
