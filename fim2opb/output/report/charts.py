"""The geometry of a report's charts. The template draws them as SVG."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fim2opb.data.database import Database
from fim2opb.output.report.axes import Axis, linear_ticks, logarithmic_ticks

WIDTH = 520
LEFT, RIGHT, TOP, BOTTOM = 56, 500, 14, 290
MEANS_LEFT, MEANS_RIGHT = 700, 1000  # in a comparison
PLAIN_COLOUR = "#2a6f97"
STRESS_COLOUR = "#b42846"
_RAMP = ((240, 198, 90), (230, 120, 50), (180, 40, 70), (70, 15, 90))  # light to dark
_BARS = 15
_ROW_HEIGHT = 22


class Colours(NamedTuple):
    """A logarithmic scale of colours, for positive values."""

    title: str
    low: float
    high: float

    def of(self, value: float) -> str:
        span = math.log(self.high / self.low)
        return self.at(math.log(value / self.low) / span if span else 0.5)

    def at(self, share: float) -> str:
        stops = np.linspace(0, 1, len(_RAMP))
        parts = (round(np.interp(share, stops, part)) for part in zip(*_RAMP, strict=True))
        return "#{:02x}{:02x}{:02x}".format(*parts)


class Bars(NamedTuple):
    """A bar chart with a name beside each bar."""

    title: str
    bars: list[tuple[str, float, str]]  # a name, its length as a share of the longest, its value
    kind: str = "bars"


class Dot(NamedTuple):
    """A point of a scatter plot. `hint` shows when it is pointed at."""

    x: float
    y: float
    hint: str
    colour: str = PLAIN_COLOUR
    radius: float = 3.5
    label: str = ""


class Scatter(NamedTuple):
    """A scatter plot, perhaps with a legend of its colours."""

    title: str
    x: Axis
    y: Axis
    dots: list[Dot]  # in the axes' units; the last lies on top
    colours: Colours | None = None
    has_diagonal: bool = False
    kind: str = "scatter"


class Link(NamedTuple):
    """A rule, as the graph takes it."""

    left: Sequence[str]
    right: Sequence[str]
    dot: Dot


class Graph(NamedTuple):
    """A graph of antecedents' items, rules and consequents' items, each with its height."""

    title: str
    height: float
    left: dict[str, float]
    rules: list[tuple[Link, float]]
    right: dict[str, float]
    colours: Colours
    explanation: str = (
        "Each dot is a rule, from the items on the left to those on the right. A larger dot has "
        "more support. Point at one to read it."
    )
    has_arrows: bool = True
    kind: str = "graph"


class Group(NamedTuple):
    """A row of a `Comparison`. `test_mean` is NaN if there is none."""

    name: str
    share: float  # of all the rows
    shown_size: str
    mean: float
    shown_mean: str
    test_mean: float
    falls_short: bool  # of the mean of all rows, on the side that was sought


class Comparison(NamedTuple):
    """Groups of rows, each with a bar for its size and a dot for its mean."""

    title: str
    groups: list[Group]
    axis: Axis
    overall: float
    shown_overall: str
    kind: str = "comparison"


class Excess(NamedTuple):
    """A row of `Excesses`. `shown` words its two numbers."""

    name: str
    expected: float
    seen: float
    shown: str


class Excesses(NamedTuple):
    """Rows that each have a line from what was expected to what was seen."""

    title: str
    rows: list[Excess]
    axis: Axis
    kind: str = "excesses"


Figure = Bars | Scatter | Graph | Comparison | Excesses


def support_axis(supports: list[float], start: float, end: float) -> Axis:
    """Makes an axis of supports, which is logarithmic where they differ widely."""
    title = "support, in transactions"
    if min(supports) > 0 and max(supports) > 8 * min(supports):
        return Axis(title, logarithmic_ticks(supports), start, end, is_logarithmic=True)
    return Axis(title, linear_ticks(supports, least_step=1), start, end)


def frequent_items(database: Database) -> Bars:
    """The chart that every report starts with."""
    supports = database.supports
    items = np.argsort(-supports, kind="stable")[:_BARS].tolist()
    return Bars(
        "The most frequent items",
        [
            (
                database.names[item],
                float(supports[item] / max(1, supports.max())),
                f"{supports[item]:,} ({supports[item] / database.transactions:.1%})",
            )
            for item in items
        ],
    )


def graph(title: str, links: list[Link], colours: Colours) -> Graph:
    """Each column is sorted by the mean height of its neighbours, which untangles the lines."""
    lefts, rights = ({name for link in links for name in link[side]} for side in (0, 1))
    height = _ROW_HEIGHT * (max(len(links), len(lefts), len(rights)) + 1)

    def spread(count: int) -> list[float]:
        return [round(height * (place + 0.5) / count, 1) for place in range(count)]

    def column(side: int) -> dict[str, float]:
        neighbours: dict[str, list[float]] = {}
        for link, y in zip(links, spread(len(links)), strict=True):
            for name in (link.left, link.right)[side]:
                neighbours.setdefault(name, []).append(y)
        names = sorted(neighbours, key=lambda name: _mean(neighbours[name]))
        return dict(zip(names, spread(len(names)), strict=True))

    for _ in range(4):
        left, right = column(0), column(1)
        links = sorted(
            links,
            key=lambda link: (
                _mean([right[n] for n in link.right]),
                _mean([left[n] for n in link.left]),
            ),
        )
    placed = list(zip(links, spread(len(links)), strict=True))
    return Graph(title, height, column(0), placed, column(1), colours)


def _mean(heights: list[float]) -> float:
    return math.fsum(heights) / len(heights)
