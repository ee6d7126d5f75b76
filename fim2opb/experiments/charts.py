"""The geometry of the report's line charts. The template draws them as SVG."""

from __future__ import annotations

from typing import NamedTuple

from fim2opb.output.report.axes import Axis, linear_ticks, logarithmic_ticks

Points = list[tuple[float, float]]
LEFT, RIGHT, TOP, BOTTOM = 62, 440, 12, 222
_FEWEST_POINTS = 3  # two always lie on a line
_LEAST_SECONDS = 1e-3


class Chart(NamedTuple):
    """A chart of lines over two axes, as the report's template draws it."""

    title: str
    x_title: str
    x_ticks: list[tuple[float, str]]
    y_ticks: list[tuple[float, str]]
    lines: list[tuple[int, str, Points]]  # a style's number, a name, and points in pixels
    joined: bool = True


def line_chart(
    title: str, x_title: str, series: dict[str, Points], x_unit: str = ""
) -> Chart | None:
    """Draws times against a quantity.

    Seconds go up, on a logarithmic axis. None if no series has enough points to show a trend.
    """
    if all(len({x for x, _ in points}) < _FEWEST_POINTS for points in series.values()):
        return None
    timed = {
        name: sorted((x, max(y, _LEAST_SECONDS)) for x, y in points)
        for name, points in series.items()
    }
    xs, ys = zip(*(point for points in timed.values() for point in points), strict=True)
    across = Axis(x_title, linear_ticks(xs, least_step=1e-3 if x_unit else 1), LEFT, RIGHT)
    up = Axis("time", logarithmic_ticks(ys), BOTTOM, TOP, is_logarithmic=True)
    return Chart(
        title,
        x_title,
        [(pixel, label + x_unit) for pixel, label in across.labels()],
        [
            (up.pixel(tick), f"{1000 * tick:g} ms" if tick < 1 else f"{tick:g} s")
            for tick in up.ticks
        ],
        [
            (number, name, [(across.pixel(x), up.pixel(y)) for x, y in points])
            for number, (name, points) in enumerate(timed.items())
        ],
    )
