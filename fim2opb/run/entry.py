"""From keywords to results. The Python functions and the command line both come through here."""

from __future__ import annotations

import os
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from fim2opb.data.names import clean
from fim2opb.errors import LimitReached, UsageError
from fim2opb.formats.files import refuse_overwriting, refuse_unwritable
from fim2opb.limits import Limits
from fim2opb.options import (
    EncodeOptions,
    Query,
    ReadOptions,
    RunOptions,
    SolveOptions,
    checked,
    refuse_unknown,
    take,
)
from fim2opb.quantities import quotient
from fim2opb.run.job import Job
from fim2opb.run.mining import Extras, Mining
from fim2opb.run.problem import Listener, Problem, load
from fim2opb.run.selection import Selection

if TYPE_CHECKING:
    from fim2opb.run.association import Rules
    from fim2opb.run.compilation import Compiled

Notify = Callable[[str], None]
DEFAULT_CONFIDENCE = "0.8"


def _once_each(notify: Notify) -> Notify:
    said: set[str] = set()

    def say(message: str) -> None:
        if message not in said:
            said.add(message)
            notify(message)

    return say


def _pop(keywords: dict[str, Any], name: str) -> Any:
    return checked(name, keywords.pop(name, None))


def prepare_search(data: Any, keywords: dict[str, Any], listener: Listener) -> Mining:
    reading, query = take(ReadOptions, keywords), take(Query, keywords)
    solve, encode = take(SolveOptions, keywords), take(EncodeOptions, keywords)
    resources, patterns = take(RunOptions, keywords), _pop(keywords, "k")
    limit, sort, top = (_pop(keywords, name) for name in Selection._fields)
    transactions, checkpoint, stats = (_pop(keywords, name) for name in Extras._fields)
    refuse_unknown(keywords)
    selection = Selection(limit, bool(sort), top)
    extras = Extras(bool(transactions), checkpoint, stats)
    refuse_overwriting([data, query.item_data], stats)
    refuse_unwritable(stats)

    def prepare() -> Mining:
        source = load(data, reading, query, listener, checksum=stats is not None)
        asked = query if top is None or source.instance else _without_threshold(query)
        problem = Problem(source, asked, patterns=patterns)
        job = Job(problem, solve, encode, resources, _once_each(listener.notice))
        return Mining(job, selection, extras)

    limits = Limits(resources, abandon=listener.abandon)
    try:
        mining = limits.enforce(prepare)
    except LimitReached:
        # An older file stays: it may be the results, which could not be compared with it yet.
        if stats is not None and (stats == "-" or not os.path.exists(stats)):
            from fim2opb.run.stats import unstarted_statistics, write_statistics

            write_statistics(unstarted_statistics(limits.elapsed()), stats)
        raise
    mining.spent = limits.elapsed()
    return mining


def _without_threshold(query: Query) -> Query:
    """For `--top`. "Maximal" means nothing without a threshold; "closed" needs none."""
    if query.min_support is not None:
        return query
    target = query.target or "closed"
    return query._replace(target=target, min_support=1 if target in ("closed", "all") else None)


def prepare_rules(data: Any, keywords: dict[str, Any], listener: Listener) -> tuple[Mining, Rules]:
    from fim2opb.run.association import RuleFilter, Rules

    confidence, lift = keywords.pop("min_confidence", None), keywords.pop("min_lift", None)
    confidence = quotient(
        DEFAULT_CONFIDENCE if confidence is None else confidence, "--min-confidence"
    )
    lift = quotient(lift or 0, "--min-lift")
    wanted = RuleFilter(
        confidence.low,
        lift.low,
        tuple(map(clean, _pop(keywords, "antecedent") or ())),
        tuple(map(clean, _pop(keywords, "consequent") or ())),
        _pop(keywords, "max_consequent"),
        _pop(keywords, "limit"),
        bool(_pop(keywords, "sort")),
    )
    if not 0 <= confidence.value <= 1 or lift.value < 0:
        raise UsageError(
            "--min-confidence is from 0 to 1 (0.8 or 80%), and --min-lift is not negative."
        )
    for name in set(wanted.antecedent) & set(wanted.consequent):
        raise UsageError(f"{name!r} cannot be on both sides of a rule. Drop it from one.")
    if keywords.pop("target", None) not in (None, "all"):
        raise UsageError("Rules come from all frequent itemsets. Leave --target out.")
    refuse_unknown(name for name in ("top", "transactions", "checkpoint", "k") if name in keywords)
    keywords["include"] = (
        *(_pop(keywords, "include") or ()),
        *wanted.antecedent,
        *wanted.consequent,
    )
    mining = prepare_search(data, keywords | {"target": "all"}, listener)
    if mining.job.problem.patterns:
        raise UsageError(
            "This instance holds sets of patterns, which make no rules. Give the data."
        )
    return mining, Rules(mining, wanted)


def prepare_instance(data: Any, keywords: dict[str, Any], listener: Listener) -> Compiled:
    from fim2opb.run.compilation import Compiled

    reading, query, encode = (
        take(ReadOptions, keywords),
        take(Query, keywords),
        take(EncodeOptions, keywords),
    )
    patterns, objective, extended_header = (
        _pop(keywords, n) for n in ("k", "objective", "extended_header")
    )
    refuse_unknown(keywords)
    if encode.dual and query.target not in (None, "minimal-infrequent"):
        raise UsageError(
            f"With --dual the models are the infrequent itemsets, not --target {query.target}. "
            "Drop one of the two."
        )
    # A set's patterns get their target at once: that is what `patterns` would list.
    default = "minimal-infrequent" if encode.dual else "maximal" if patterns else "all"
    problem = Problem(load(data, reading, query, listener), query, default, patterns)
    return Compiled(problem, encode, objective, bool(extended_header), listener.notice)
