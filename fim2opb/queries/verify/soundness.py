"""Whether every listed itemset belongs in the list, judged on the data."""

from __future__ import annotations

from fim2opb.data.covers import Covers
from fim2opb.data.ragged import Ragged
from fim2opb.model.evaluation import Evaluator
from fim2opb.model.model import Model
from fim2opb.model.names import Names
from fim2opb.queries.verify.listed import Listing
from fim2opb.queries.verify.verdict import Verdict, faulting


def checked_itemsets(listing: Listing, model: Model, names: Names) -> Verdict | list[list[int]]:
    """The first fault; or else the non-empty itemsets, as the model's items."""
    covers, evaluator, target = Covers(model.database), Evaluator(model), model.target
    listed = [each for each in listing.itemsets if each.names]
    itemsets = [tuple(sorted({names.number(n) for n in x.names if n in names})) for x in listed]
    found = covers.counted(Ragged.of(itemsets))
    verdicts = target.holds(covers, found, model.threshold).tolist()
    places: dict[tuple[int, ...], str] = {}
    for each, items, support, holds in zip(listed, itemsets, found.supports, verdicts, strict=True):
        at = f"at {each.place}"
        if unknown := [name for name in each.names if name not in names]:
            why = f"{at} has {str(unknown[0])!r}, which is no item of the data, or an excluded one"
            return faulting("wrong", each.names, why)
        if items in places:
            return faulting("repeated", each.names, f"{at} is repeated from {places[items]}")
        places[items] = each.place
        if not holds:
            is_rare = target.is_frequent and support < model.threshold
            kind = "frequent" if is_rare else f"among the {target.adjective} itemsets"
            return faulting("wrong", each.names, f"{at} has support {support}, and is not {kind}")
        if not evaluator.allows(items):
            return faulting("wrong", each.names, f"{at} does not meet the constraints")
    return list(map(list, places))
