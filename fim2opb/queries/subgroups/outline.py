"""The list of subgroups as people read it: "if ... else if ...", with its trends and its turn."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from fim2opb.output.spelling import shown_name
from fim2opb.queries.findings.batch import Findings
from fim2opb.queries.subgroups.finding import Finding, Share
from fim2opb.queries.subgroups.wording import Wording

_NOTHING = Share(0, math.nan)


class TableRow(NamedTuple):
    """A row of the table. One that is no subgroup has NaN for its baseline and score."""

    text: str
    share: Share
    test: Share = _NOTHING
    baseline: float = math.nan
    score: float = math.nan

    @property
    def is_remark(self) -> bool:
        """Whether it is only words."""
        return self.share is _NOTHING


class _Trend(NamedTuple):
    """Successive lines that differ only in one threshold. `steps` has that item of each."""

    first: int
    steps: list[int]


def outline(found: Findings, wording: Wording, mean: float, shown_mean: str) -> list[TableRow]:
    """Makes the rows for some lines of a list, and for the rest. `mean` is that of all rows."""
    lines: list[Finding] = [*found.earlier, *found.findings]
    trend_of = {t.first + k: t for t in _trends(lines, wording) for k in range(len(t.steps))}
    rows = []
    for place in range(len(found.earlier), len(lines)):
        line, trend = lines[place], trend_of.get(place)
        start = "else if" if place else "if"
        text = f"{start} {wording.of(line.items)}"
        if place and (side := _side(line, mean)) != _side(lines[place - 1], mean):
            rows.append(TableRow(f"-- {side} the mean of all rows, {shown_mean} --", _NOTHING))
        if trend and trend.first >= len(found.earlier):  # or else its first line is out already
            step = place - trend.first
            if not step:
                rows.append(
                    _heading(start, lines[place : place + len(trend.steps)], trend, wording)
                )
            text = (
                f"  | {wording.of_step(trend.steps[step], trend.steps[step - 1] if step else None)}"
            )
        tested = line.test.inside if line.test else _NOTHING
        rows.append(TableRow(text, line.split.inside, tested, line.baseline, line.score))
    if found.size and (last := lines[-1]).split.rest.support:
        rows.append(TableRow("else", last.split.rest, last.test.rest if last.test else _NOTHING))
    return rows


def _side(line: Finding, mean: float) -> str:
    """Each line is compared only with the rows that are left, so it may fall on either side."""
    is_high = line.split.inside.mean > line.baseline
    is_beyond = line.split.inside.mean > mean if is_high else line.split.inside.mean < mean
    return "above" if is_high == is_beyond else "below"


def _heading(start: str, lines: Sequence[Finding], trend: _Trend, wording: Wording) -> TableRow:
    """Makes the row for a trend as a whole, which its last line describes."""
    column = shown_name(wording.column(trend.steps[0]))
    text = f"{start} {wording.of(lines[-1].items)}, a trend along {column}:"
    tests = [line.test.inside for line in lines if line.test]
    return TableRow(text, _together([line.split.inside for line in lines]), _together(tests))


def _together(shares: Sequence[Share]) -> Share:
    support = sum(share.support for share in shares)
    total = math.fsum(share.support * share.mean for share in shares if share.support)
    return Share(support, total / support if support else math.nan)


def _trends(lines: Sequence[Finding], wording: Wording) -> Iterator[_Trend]:
    trend = _Trend(0, [])
    for place in range(1, len(lines)):
        before, after = set(lines[place - 1].items), set(lines[place].items)
        gone, come = [*before - after], [*after - before]
        if not (len(gone) == len(come) == 1 and wording.are_steps(*gone, *come)):
            continue
        if trend.first + len(trend.steps) == place and trend.steps[-1:] == gone:
            trend.steps.extend(come)
        elif trend.first + len(trend.steps) < place:  # a line is in one trend at most
            yield trend
            trend = _Trend(place - 1, gone + come)
    yield trend
