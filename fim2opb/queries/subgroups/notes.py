"""What the reader of a list of subgroups must know so as not to be misled."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from fim2opb.quantities import some_of
from fim2opb.queries.subgroups.finding import Finding
from fim2opb.queries.subgroups.presentation import SubgroupPresentation
from fim2opb.readers.report import Report

_NEARLY_ALL = 0.95


def notes_on_giveaways(
    findings: Sequence[Finding], shown: SubgroupPresentation, report: Report, lowest: bool
) -> list[str]:
    """Words a note for the columns of the list that all but settle the outcome."""
    assert report.outcome
    titles = {title for finding in findings for title in shown.columns_in(finding.items)}
    groups = report.giveaways(titles) if titles else []
    if findings and report.outcome.is_class and _is_nearly_the_class(findings[0], shown, lowest):
        first = sorted(shown.columns_in(findings[0].items))
        groups += [first] * (len(first) == 1 and first not in groups)
    remedy = "`--drop-col`" if report.layout_name == "table" else "`--exclude`"
    effect = "separates the classes" if report.outcome.is_class else "restates the outcome"
    notes = [
        f"{title!r} alone {effect} almost perfectly, so it may give the answer away. If it is "
        f"known only after the outcome, leave it out with {remedy}."
        for title, *others in groups
        if not others
    ]
    return notes + [
        f"The outcome is a formula of {some_of(group, 6)}, so these may give the answer away. If "
        f"one is known only after the outcome, leave it out with {remedy}."
        for group in groups
        if len(group) > 1
    ]


def _is_nearly_the_class(first: Finding, shown: SubgroupPresentation, lowest: bool) -> bool:
    (inside, rest), whole = first.split, shown.whole
    means = np.array([inside.mean, whole.mean])
    precision, share = 1 - means if lowest else means
    found = precision * inside.support
    recall = found / (share * whole.support)
    spared = 1 - (inside.support - found) / ((1 - share) * whole.support)
    return bool(rest.support and min(precision, recall, spared) >= _NEARLY_ALL)
