"""From the user's data or instance, and a query, to a model."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from fim2opb.engine.input import Input
from fim2opb.engine.options import ProblemOptions
from fim2opb.errors import UsageError
from fim2opb.model.model import Model
from fim2opb.model.options import ConstraintOptions, ObjectiveOptions, names_utility
from fim2opb.quantities import Amount, as_count, least_count, plural
from fim2opb.spelling import flag
from fim2opb.targets import TARGET_NAMES, target_named

if TYPE_CHECKING:
    from fim2opb.formats.instance import Instance
    from fim2opb.model.constraints import Constraints
    from fim2opb.model.expressions import Condition

DEFAULT_SUPPORT = "10%"
MOST_PATTERNS = 20
_OF_PATTERNS = [
    name for name in TARGET_NAMES if (t := target_named(name)).is_frequent and not t.compares_models
]
# The targets that the patterns of a set cannot have, each with what to say.
NO_PATTERNS = {
    name: f"A pattern cannot be {name}. Use {flag('target', ' or '.join(_OF_PATTERNS))}."
    for name in TARGET_NAMES
    if name not in _OF_PATTERNS
}
_COMPILE_AGAIN = "Leave the option out, or compile the data again with it."


class Problem:
    """The input and what is asked of it, from which models are made at any threshold.

    `k` asks for a model of a set of so many patterns. Without `objective`, an instance's own is
    ignored; with an empty one, it holds.
    """

    def __init__(
        self,
        source: Input,
        options: ProblemOptions,
        default_target: str = "maximal",
        k: int | None = None,
        objective: ObjectiveOptions | None = None,
    ) -> None:
        self.source, self.options, self.k, self.objective = source, options, k, objective
        self.seeks_utility = options.min_utility is not None or bool(
            objective and source.reading.database.utilities and names_utility(objective.maximize)
        )
        self.target = target_named(
            options.target or ("all" if self.seeks_utility else default_target)
        )
        self.min_support: Amount = 1 if self.seeks_utility else DEFAULT_SUPPORT
        if options.min_support is not None:
            self.min_support = options.min_support
        self.threshold = least_count(self.min_support, source.reading.database.transactions)
        if source.instance:
            self._adopt_threshold(source.instance)
            self._adopt_target(source.instance)
            self._adopt_patterns(source.instance)
            self.min_support = self.threshold
        if (self.k or 0) > MOST_PATTERNS:
            raise UsageError(f"`-k` is at most {MOST_PATTERNS}, not {self.k}. Ask for fewer.")
        if self.k and self.target.name in NO_PATTERNS:
            raise UsageError(NO_PATTERNS[self.target.name])
        if self.k:
            refuse_utility(source, options, "Sets of patterns have")
        if self.k and self.has_objective:
            raise UsageError(
                "`--maximize` and `--minimize` rank single itemsets, and not sets of patterns. "
                "State a bound with `--where`."
            )
        self._refuse_crossed_supports()

    @property
    def has_objective(self) -> bool:
        instance = self.source.instance
        is_stored = instance is not None and instance.model.objective is not None
        return self.objective is not None and (is_stored or bool(self.objective.given()))

    @property
    def noun(self) -> str:
        """The words for one result, as in "4 maximal itemsets"."""
        is_any = self.seeks_utility and self.threshold == 1 and self.target.name == "all"
        return "itemset" if is_any else f"{self.target.adjective} itemset"

    def _refuse_crossed_supports(self) -> None:
        """Refuses a greatest support below the least, as they were written.

        Two shares with no whole count between them only find nothing.
        """
        if self.options.max_support is None or not self.target.is_frequent:
            return
        transactions = self.source.reading.database.transactions
        least = self.min_support
        if as_count(self.options.max_support, transactions) < as_count(least, transactions):
            raise UsageError(
                f"`--max-support` {self.options.max_support} contradicts the minimum support of "
                f"{least}, so nothing can match. Raise it, or lower `--min-support`."
            )

    def _adopt_threshold(self, instance: Instance) -> None:
        model = instance.model
        asked = min(self.threshold, model.database.transactions + 1)
        if self.options.min_support is not None and asked != model.threshold:
            raise UsageError(
                f"{self.source.reading.source} was compiled with a minimum support of "
                f"{model.threshold}. {_COMPILE_AGAIN}"
            )
        self.threshold = model.threshold

    def _adopt_target(self, instance: Instance) -> None:
        if self.options.target is None:
            self.target = instance.default_target(self.target)
        if not instance.serves(self.target):
            raise UsageError(
                f"{self.source.reading.source} was compiled for {instance.model.target.name} "
                f"itemsets, not {flag('target', self.target.name)}. {_COMPILE_AGAIN}"
            )

    def _adopt_patterns(self, instance: Instance) -> None:
        compiled_for = instance.model.pattern_count
        if self.k is None and instance.as_set:
            self.k = compiled_for
        elif (self.k or 1) != compiled_for:
            raise UsageError(
                f"{self.source.reading.source} was compiled for {plural(compiled_for, 'pattern')}. "
                "Give `patterns` the data."
            )

    @property
    def input_files(self) -> list[object]:
        return [self.source.file, self.options.item_data]

    def model(
        self, threshold: int | None = None, *more: Condition, share_gates: bool = True
    ) -> Model:
        """Makes the model, not yet reduced. `more` are conditions beside the query's."""
        instance, model = self.source.instance, self.unconstrained(threshold)
        if constraints := self.constraints(model, *more):
            from fim2opb.model.encoder import constrain

            model = constrain(model, constraints, not instance, share_gates)
        return finished(model)

    def unconstrained(self, threshold: int | None = None) -> Model:
        """Makes the model with no constraints, but for an instance's own."""
        database, instance = self.source.reading.database, self.source.instance
        model = Model.of(database, threshold or self.threshold, self.target, self.k or 1)
        if instance:
            whole = instance.whole_model()._replace(threshold=model.threshold, target=self.target)
            return whole if self.has_objective else whole._replace(objective=None)
        return model

    def constraints(self, model: Model, *more: Condition) -> Constraints | None:
        instance = self.source.instance
        options = ConstraintOptions.of(self.options).replace(where=(*self.options.where, *more))
        objective = self.objective or ObjectiveOptions()
        if not (options.given() or objective.given()) and (model.pattern_count == 1 or instance):
            return None
        from fim2opb.model.constraints import read_constraints

        if instance and model.pattern_count > 1 and self.options.where:
            raise UsageError(
                "`--where` cannot be added to a compiled set of patterns. Give `patterns` the data."
            )
        source = self.source
        return read_constraints(
            model,
            options,
            objective,
            source.options.ignore_case,
            bool(self.k),
            source.item_data,
        )

    def summary(self, with_threshold: bool = True) -> str:
        reading = self.source.reading
        share = 100 * self.threshold / reading.database.transactions
        is_idle = self.seeks_utility and self.threshold == 1
        support = (
            f"; minimum support {self.threshold} ({share:.3g}%)"
            if with_threshold and not is_idle
            else ""
        )
        return reading.describe(support)


def refuse_utility(source: Input, options: ConstraintOptions, subject: str) -> None:
    """Refuses utility, for a kind of query that has no use for it.

    `subject` goes on with "no utility".
    """
    if source.reading.database.utilities or options.min_utility is not None:
        raise UsageError(
            f"{subject} no utility. Leave out `--utility-col` and all that speaks of utility, or "
            "use `enumerate` or `rules`."
        )


def finished(model: Model) -> Model:
    """Marks a model as finished: its items become the ones that projections refer to."""
    if not model.is_constrained:
        model = model._replace(target=model.target.without_constraints())
    return model._replace(origin=np.arange(model.item_count, dtype=np.int32))
