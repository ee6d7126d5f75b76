"""Which items may stand on which side of a rule, and what that asks of its itemset."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from fim2opb.errors import UsageError
from fim2opb.model import expressions as ex
from fim2opb.model.names import Names
from fim2opb.model.options import ConstraintOptions
from fim2opb.queries.rules.options import RuleOptions
from fim2opb.spelling import flag

LEFT, RIGHT = 1, 2


class Sides:
    """Which items may stand on which side of a rule. Items go by the data's own names here."""

    def __init__(self, options: RuleOptions, names: Names) -> None:
        def named(given: Iterable[object]) -> set[str]:
            return {names.own_spelling(name) for name in given}

        def listed(given: Sequence[object]) -> set[str]:
            return {name for each in given for name in names.matching(each)} or self._all

        self._options, self._all = options, set(names.all)
        self._included, self._excluded = named(options.include), named(options.exclude)
        self._on_left, self._on_right = named(options.antecedent), named(options.consequent)
        self._left = listed(options.antecedent_from) - self._on_right
        self._right = listed(options.consequent_from) - self._on_left
        self._refuse_contradictions(options.max_size)

    def of_items(self, names: Sequence[str]) -> NDArray[np.uint8]:
        left, right = self._left, self._right
        if len(left) == len(right) == len(self._all):
            return np.full(len(names), LEFT + RIGHT, np.uint8)
        return np.array([LEFT * (n in left) + RIGHT * (n in right) for n in names], np.uint8)

    def on_the_right(self, names: Iterable[str]) -> list[str]:
        """Keeps those of the items that a consequent may hold."""
        return [name for name in names if name in self._right and name not in self._excluded]

    def constraints(self) -> ConstraintOptions:
        """Every itemset that has a rule meets these, so the search can skip the others."""
        options, where = self._options, []
        unusable = self._all - self._left - self._right
        for side, is_listed, held in (
            (self._left, options.antecedent_from, self._on_left),
            (self._right, options.consequent_from, self._on_right),
        ):
            if is_listed and not held:
                where.append(ex.any_of(*map(ex.item, sorted(side))))
        if options.antecedent_from and options.max_consequent:
            where.append(ex.size - ex.count(*sorted(self._left)) <= options.max_consequent)
        return ConstraintOptions().replace(
            include=(*options.antecedent, *options.consequent),
            exclude=tuple(sorted(unusable)),
            where=tuple(where),
        )

    def _refuse_contradictions(self, max_size: int | None) -> None:
        options = self._options
        if both := self._on_left & self._on_right:
            raise UsageError(f"{min(both)!r} cannot be on both sides of a rule. Drop it from one.")
        for option, held, allowed, is_listed in (
            ("antecedent", self._on_left, self._left, options.antecedent_from),
            ("consequent", self._on_right, self._right, options.consequent_from),
        ):
            if barred := held - allowed:
                raise UsageError(
                    f"{flag(option)} asks for {min(barred)!r}, which contradicts "
                    f"{flag(f'{option}_from')}. Add it to that list."
                )
            if is_listed and not allowed - self._excluded:
                raise UsageError(
                    f"Each item of {flag(f'{option}_from')} is excluded or on the other side, so "
                    "the options contradict each other. List a further one."
                )
        if barred := self._included - self._left - self._right:
            raise UsageError(
                f"`--include` asks for {min(barred)!r}, which contradicts `--antecedent-from` and "
                "`--consequent-from`. Add it to one of those lists."
            )
        if (
            options.antecedent_from
            and options.consequent_from
            and len(self._left | self._right) < 2
        ):
            raise UsageError(
                "`--antecedent-from` and `--consequent-from` contradict each other: they list one "
                "and the same item. List a further one."
            )
        on_right = len(self._on_right | (self._included - self._left))
        if on_right > (options.max_consequent or on_right):
            raise UsageError(
                f"The right side must hold {on_right} items, which contradicts "
                f"{flag('max_consequent', options.max_consequent)}. Raise it."
            )
        shortest = max(1, len(self._on_left)) + max(1, on_right)
        if shortest > (max_size or shortest):
            raise UsageError(
                f"Such a rule has at least {shortest} items on its two sides, which contradicts "
                f"{flag('max_size', max_size)}. Raise it."
            )
