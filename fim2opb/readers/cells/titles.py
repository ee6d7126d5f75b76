"""What columns are usually called. A pattern is to match a whole title."""

from __future__ import annotations

import re
from collections.abc import Sequence

_KIND_OF_KEY = r"[ _.-]*(id|no\.?|nr\.?|number|num|#)?"
_KIND_OF_NAME = r"[ _.-]*(id|no\.?|nr\.?|number|num|code|name|title|description)?"

ID = (
    r"(?i)(#|no\.?|nr\.?|t?id|index|row|unnamed: 0|.*[ _.-]id|.*(?-i:[a-z]I[dD])"
    rf"|(transaction|trans|txn?|order|invoice|basket|receipt|ticket|cart|bill|session){_KIND_OF_KEY})"
)
_OWNER = (
    r"(customer|cust|member|user|client|kunden?|patient|employee|emp|student|person|account|acct"
    r"|policy|loan|case|subject|respondent|record|store|order|invoice|product|item|serial|phone)"
)
# Whole numbers under these titles are names.
CODE = (
    rf"(?i)(.*[ _.-])?(id|code|key|zip|zip ?code|post(al)? ?code|plz|sku|ean|upc|isbn|ssn|phone)"
    rf"|.*(?-i:[a-z](I[dD]|Code|Key))|{_OWNER}[ _.-]*(id|no\.?|nr\.?|number|nummer|num|ref|#)"
)
# And under these if they never repeat.
SERIAL = rf"(?i){_OWNER}|(.*[ _.-]|.*(?-i:[a-z](?=[A-Z])))?(no\.?|nr\.?|number|num|ref|#)|rownames"
# These two may stand anywhere in a title.
OF_DATES = r"(?i)date|datum|birth|joined|created|since|signup"
ORDERED = rf"{OF_DATES}|time|day|week|month|year|rank|age|epoch|step"
ORDER = (
    r"(?i)((sales|purchase|customer|web|pos)[ _.-]*)?"
    rf"(transaction|trans|txn?|order|invoice|basket|receipt|ticket|cart|bill){_KIND_OF_KEY}"
)
OF_ITEMS = r"(?i)item|product|article|artikel|produ[ik]t|sku|descr|activity"  # anywhere in a title
OF_AMOUNTS = r"(?i)price|amount|total|cost|quantity"  # likewise
TRANSACTION = r"(?i)(tra|t[xi]|ord|inv|bas|rec|car|bil).*"  # among those that match ID
ITEM = rf"(?i)(item|product|article|artikel|produkt|produit|sku|stock|description){_KIND_OF_NAME}"
# Items too, though such a column may as well be an attribute.
LIKELY_ITEM = (
    r"(?i)(artist|movie|film|song|track|book|isbn|game|course|page|url|tag|ingredient|drug|dish)"
    + _KIND_OF_NAME
)
CUSTOMER = rf"(?i)(customer|member|user|client|kunde){_KIND_OF_NAME}"
DATE = r"(?i)(.*[ _.-])?(date|day|datum)"
PERIOD = r"(?i)(.*[ _.-])?(year|season|cycle|month|week|round|rank|age)"
QUANTITY = r"(?i)((item|order|product|sales?)[ _.-]*)?(quantity|qty|menge|quantit[eé]|cantidad)"
BASKET = r"(?i)(.*[ _.-])?(items|products|itemsets?|item[ _]?list|baskets?|transactions?)"
CLASS = r"(?i)class|label|target|type|category|outcome"
NUMBERED_ITEM = r"(?i)(?:item|product|article|artikel|produ[ck]t[oe]?|produit)[ _.#-]*(\d*)|(\d+)"
TOTAL = r"(?i)((grand|sub)[ -]?)?(totals?|sum|summe|gesamt(summe|ergebnis)?|totale?|all)\s*:?"


def titled(titles: Sequence[str] | None, pattern: str) -> list[int]:
    """The places of the titles that match."""
    return [place for place, title in enumerate(titles or ()) if re.fullmatch(pattern, title)]


def shape(word: str) -> str:
    """Reduces a word to its shape, which `T12` and `T13` share."""
    return re.sub(r"[0-9]+", "0", word)


def are_numbered_alike(shapes: set[str]) -> bool:
    """Whether words have one `shape`, and that has a number."""
    return len(shapes) == 1 and "0" in min(shapes)


def item_field(fields: Sequence[str]) -> int | None:
    """Which field of a record such as {"name": "tea", "quantity": 2} is the item."""
    for pattern in (r"(?i).*name|title", ITEM, r"(?i)id"):
        if places := titled(fields, pattern):
            return places[0]
    return None
