"""Which rules are wanted, and in what order."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from fim2opb.declarations import COMMON, Repeated, Scope, repeated, switch, text, whole_number
from fim2opb.errors import UsageError
from fim2opb.quantities import Amount, exact
from fim2opb.queries.options import ListOptions, QueryOptions, only_all_itemsets

if TYPE_CHECKING:
    from fim2opb.queries.rules.criteria import Criteria

DEFAULT_PER_BASKET = 5
_RANGES = "`--min-confidence` is from 0 to 1 (0.8 or 80%), and `--min-lift` is not negative."


def _check_confidence(value: Amount, option: str) -> None:
    if not 0 <= exact(value, option) <= 1:
        raise UsageError(_RANGES)


def _check_lift(value: Amount, option: str) -> None:
    if exact(value, option) < 0:
        raise UsageError(_RANGES)


class RuleOptions(QueryOptions, panel="Rules"):
    """The options of `rules`.

    Those of the search choose the itemsets, and these the rules among them.
    """

    target: str | None = only_all_itemsets("Rules come from all frequent itemsets.")
    sort: bool = ListOptions.declared["sort"].varied(help="The most confident rules first.")
    min_confidence: Amount | None = text(
        "Keep rules with at least this confidence. Default: 0.8.",
        "C",
        check=_check_confidence,
        panel=COMMON,
    )
    sort_by: str | None = text(
        "Best first by this measure: lift, confidence, support, p_value, or any other.",
        "MEASURE",
        panel=COMMON,
    )
    top: int | None = whole_number(
        "The K best rules, by `--sort-by` or else by confidence.", 1, "K", panel=COMMON
    )
    min_lift: Amount | None = text("Keep rules with at least this lift.", "L", check=_check_lift)
    having: Repeated[str] = repeated(
        "A condition on measures, such as: lift > 2 and p_value < 1e-6.", "EXPR"
    )
    non_redundant: bool = switch(
        "Drop a rule if a part of its left side gives the same right side as confidently."
    )
    antecedent: Repeated[object] = repeated("The left side holds this item.", "ITEM")
    consequent: Repeated[object] = repeated("The right side holds this item.", "ITEM")
    antecedent_from: Repeated[object] = repeated(
        "The left side holds only these items. column=* names all of a column's.", "ITEM"
    )
    consequent_from: Repeated[object] = repeated("The same for the right side.", "ITEM")
    max_consequent: int | None = whole_number("At most this many items on the right side.", 1)
    measures: Repeated[str] = repeated(
        "Further columns, such as jaccard,p_value; or all.",
        "A,B",
        panel="Output",
        scope=Scope.SHOWN,
    )

    test_data: Any = text(
        "Count each rule in these other rows too.", "FILE", panel="Output", scope=Scope.SHOWN
    )
    recommend: Any = text(
        "In place of the rules, list what they would add to each basket of this file.", "FILE"
    )
    per_basket: int | None = whole_number(
        f"Recommend at most this many items for a basket. Default: {DEFAULT_PER_BASKET}.", 1
    )

    def criteria(self) -> Criteria:
        """What the options ask of a rule's measures."""
        from fim2opb.queries.rules.criteria import Criteria

        return Criteria(
            self.min_confidence, self.min_lift, self.having, self.sort_by, self.measures
        )

    def refuse_contradictions(self) -> None:
        self.criteria()
        if self.per_basket is not None and self.recommend is None:
            raise UsageError("`--per-basket` is for `--recommend`. Give that too, or drop it.")

    def other_inputs(self) -> list[object]:
        return [*super().other_inputs(), self.test_data, self.recommend]
