"""The geometry of the report's line charts. The template draws them as SVG."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

Points = list[tuple[float, float]]
LEFT, RIGHT, TOP, BOTTOM = 52, 440, 12, 222


class Chart(NamedTuple):
    title: str
    x_title: str
    x_ticks: list[tuple[float, str]]
    y_ticks: list[tuple[float, str]]
    lines: list[tuple[int, str, Points]]  # a style's number, a name, and points in pixels
    joined: bool = True


def _scale(low: float, high: float, start: float, end: float) -> Callable[[float], float]:
    return lambda value: round(start + (end - start) * (value - low) / ((high - low) or 1), 1)


def line_chart(
    title: str, x_title: str, series: dict[str, Points], x_unit: str = ""
) -> Chart | None:
    """Seconds go up, on a logarithmic axis. None if no series has two points to join."""
    if all(len({x for x, _ in points}) < 2 for points in series.values()):
        return None
    logged = {
        name: sorted((x, math.log10(max(y, 1e-3))) for x, y in points)
        for name, points in series.items()
    }
    xs, ys = zip(*(point for points in logged.values() for point in points), strict=True)
    powers = range(math.floor(min(ys)), math.floor(max(ys)) + 2)
    magnitude = 10 ** math.floor(math.log10(max(xs) / 5))
    step = next(m * magnitude for m in (1, 2, 5, 10) if max(xs) / (m * magnitude) <= 8)
    step = step if x_unit else max(1, step)
    ticks = [k * step for k in range(math.ceil(max(xs) / step) + 1)]
    to_x, to_y = _scale(0, ticks[-1], LEFT, RIGHT), _scale(powers[0], powers[-1], BOTTOM, TOP)
    return Chart(
        title,
        x_title,
        [(to_x(tick), f"{tick:g}{x_unit}") for tick in ticks],
        [(to_y(power), f"{10.0**power:g}") for power in powers],
        [
            (number, name, [(to_x(x), to_y(y)) for x, y in points])
            for number, (name, points) in enumerate(logged.items())
        ],
    )
