"""From the user's data or instance, and a query, to a model."""

from __future__ import annotations

import os
import re
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from fim2opb.data.reader import naming, read_data
from fim2opb.data.report import Reading, Report
from fim2opb.data.source import read_bytes, read_stream, source_name
from fim2opb.errors import UsageError
from fim2opb.limits import Abandon
from fim2opb.model.model import Model
from fim2opb.options import Query, ReadOptions, flag, named
from fim2opb.quantities import least_count, plural, support_share

if TYPE_CHECKING:
    from fim2opb.formats.instance import Instance

DEFAULT_SUPPORT = "10%"
MOST_PATTERNS = 20


def is_formula(start: bytes) -> bool:
    """Whether a file that begins like this is OPB or DIMACS, and not data."""
    marks = rb"(?m)^(\xef\xbb\xbf)?(\* #variable= ?\d|p cnf \d+ \d|[*c] fim2opb instance, format)"
    return bool(re.search(marks, start[:4096].replace(b"\0", b"")))


class Input:
    """What was read. `instance` is None for plain data."""

    def __init__(self, data: Any, options: ReadOptions, checksum: bool = False) -> None:
        self.options = options
        self.instance: Instance | None = None
        self.path = os.fspath(data) if isinstance(data, str | os.PathLike) else None
        self.file = data if self.path is not None or hasattr(data, "read") else None
        self.file_checksum: str | None = None
        if self.path is not None:
            name = source_name(self.path)
            with naming(name):
                content = read_bytes(self.path)
        elif hasattr(data, "read"):
            name = str(getattr(data, "name", "the file"))
            with naming(name):
                content = read_stream(data)
        else:
            from fim2opb.data.objects import read_object

            self.reading = read_object(data, options)
            return
        if checksum:
            import hashlib

            self.file_checksum = hashlib.sha256(content).hexdigest()
        self.reading = (
            self._read_instance(content, name)
            if is_formula(content)
            else read_data(content, name, options)
        )

    def _read_instance(self, content: bytes, name: str) -> Reading:
        from fim2opb.formats.instance import read_instance

        for option in named(self.options).keys() - {"decimal"}:
            raise UsageError(
                f"{flag(option)} is for reading data, and {name} is compiled. Give it to `compile`."
            )
        report = Report()
        report.layout = "a compiled instance"
        with naming(name):
            self.instance = instance = read_instance(content)
            instance.whole_model()  # refuses appended constraints that cannot be honoured
        if len(instance.appended):
            report.details.append(f"{plural(len(instance.appended), 'appended constraint')}")
        return Reading(instance.model.database, name, report)


class Problem:
    """`patterns` is K for sets of patterns, and None for single itemsets."""

    def __init__(
        self,
        source: Input,
        query: Query,
        default_target: str = "maximal",
        patterns: int | None = None,
    ) -> None:
        self.source, self.query = source, query
        instance, transactions = source.instance, source.reading.database.transactions
        self.target = query.target or (instance and instance.target) or default_target
        self.threshold = least_count(
            DEFAULT_SUPPORT if query.min_support is None else query.min_support, transactions
        )
        self.patterns = patterns
        if instance:
            self._adopt(instance)
        if (self.patterns or 0) > MOST_PATTERNS:
            raise UsageError(f"-k is at most {MOST_PATTERNS}, not {self.patterns}. Ask for fewer.")
        if self.patterns and self.target not in ("maximal", "closed", "all"):
            raise UsageError(
                f"A pattern cannot be {self.target}. Use --target maximal, closed or all."
            )

    def _adopt(self, instance: Instance) -> None:
        name, model = self.source.reading.source, instance.model
        again = "Leave the option out, or compile the data again with it."
        asked = min(self.threshold, model.database.transactions + 1)
        if self.query.min_support is not None and asked != model.threshold:
            raise UsageError(
                f"{name} was compiled with a minimum support of {model.threshold}. {again}"
            )
        self.threshold = model.threshold
        family = {
            "all": ("all", "closed", "maximal", "maximal-constrained"),
            "infrequent": ("minimal-infrequent",),
        }
        allowed = family.get(model.rule, (model.rule,))
        if model.rule == "all" and not instance.reduced and not len(model.linear):
            allowed += ("minimal-infrequent",)
        if self.query.target is None and self.target not in allowed:
            self.target = allowed[0]
        if self.target not in allowed:
            raise UsageError(
                f"{name} was compiled for {model.rule} itemsets, not --target {self.target}. "
                f"{again}"
            )
        if self.patterns is None and instance.as_set:
            self.patterns = model.copies
        elif (self.patterns or 1) != model.copies:
            raise UsageError(
                f"{name} was compiled for {plural(model.copies, 'pattern')}. Give `patterns` the "
                "data."
            )

    @property
    def input_files(self) -> list[object]:
        return [self.source.file, self.query.item_data]

    @property
    def is_constrained(self) -> bool:
        return bool(named(self.query).keys() - {"min_support", "target"})

    def model(self, threshold: int | None = None, *more: Any, share_gates: bool = True) -> Model:
        """Not reduced. `more` are conditions beside the query's."""
        source = self.source
        model = Model.of(
            source.reading.database, threshold or self.threshold, self.target, self.patterns or 1
        )
        if source.instance:
            model = source.instance.whole_model()._replace(
                threshold=model.threshold, rule=self.target
            )
        if self.is_constrained or more or (model.copies > 1 and not source.instance):
            from fim2opb.model.constraints import constrain

            if source.instance and model.copies > 1 and self.query.where:
                raise UsageError(
                    "--where cannot be added to a compiled set of patterns. Give `patterns` the "
                    "data."
                )
            query = self.query._replace(where=(*self.query.where, *more))
            model = constrain(
                model,
                query,
                source.options,
                bool(self.patterns),
                break_symmetry=not source.instance,
                share_gates=share_gates,
            )
        if model.rule == "maximal-constrained" and not len(model.linear):
            model = model._replace(rule="maximal")
        return model._replace(origin=np.arange(model.items, dtype=np.int32))

    def summary(self, with_threshold: bool = True) -> str:
        reading = self.source.reading
        share = 100 * self.threshold / reading.database.transactions
        support = f"; minimum support {self.threshold} ({share:.3g}%)" if with_threshold else ""
        return describe(reading, support)


def describe(reading: Reading, more: str = "") -> str:
    """The one line on how the input was read."""
    doubts = "; ".join(reading.report.doubts)
    return f"{reading.summary()}{more}.{doubts and ' ' + doubts[0].upper() + doubts[1:] + '.'}"


class Listener(NamedTuple):
    """`doubt` is told how a file was read, if another reading was plausible too.

    `abandon` may end the process, if reading does not stop soon after a limit.
    """

    notice: Callable[[str], None]
    doubt: Callable[[str], None] = lambda _: None
    abandon: Abandon | None = None


def load(
    data: Any, reading: ReadOptions, query: Query, listener: Listener, checksum: bool = False
) -> Input:
    """Checks first what can be checked without the data, since reading may take long."""
    for option in ("min_support", "max_support"):
        if getattr(query, option) is not None:
            support_share(getattr(query, option), flag(option))
    source = Input(data, reading, checksum)
    for warning in source.reading.report.warnings:
        listener.notice(warning)
    if source.path is not None and source.reading.report.doubts:
        listener.doubt(describe(source.reading))
    return source
