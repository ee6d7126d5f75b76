"""From keywords to results. The Python functions and the command line both come through here."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from fim2opb.backends.control import Limits
from fim2opb.data.names import clean
from fim2opb.errors import UsageError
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
    clock = Limits(resources)
    source = load(data, reading, query, listener, checksum=stats is not None)
    if top is not None and query.min_support is None and not source.instance:
        # "Maximal" means nothing without a threshold; "closed" is its counterpart that needs none.
        query = query._replace(target=query.target or "closed")
        if query.target in ("closed", "all"):
            query = query._replace(min_support=1)
    problem = Problem(source, query, patterns=patterns)
    job = Job(problem, solve, encode, resources, _once_each(listener.notice))
    extras = Extras(bool(transactions), checkpoint, stats)
    return Mining(job, Selection(limit, bool(sort), top), extras, clock.elapsed())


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
