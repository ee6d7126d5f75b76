"""Finds the transaction and the item of a long table, by its values and its titles."""

from __future__ import annotations

import re
from collections.abc import Collection
from typing import NamedTuple

from fim2opb.data.names import natural_order
from fim2opb.quantities import some_of
from fim2opb.readers.cells import titles
from fim2opb.readers.cells.tables import Table
from fim2opb.readers.layouts.order_lines import OrderLines, Seen

_FEWEST_LINES_EACH, _MOST_LINES_EACH = 1.15, 50  # of an order, on average
POINTS_TO_ASK, POINTS_TO_READ = 2, 4  # as a long table, where no title says that it is one
_FEWEST_ORDERS = 8  # to go by values alone
_ENOUGH_PAIRS = 3  # that chance would repeat, for their absence to mean something


class OrderColumns(NamedTuple):
    """The places of a long table's key and item. Either is empty if nothing points to one.

    `points` say how well the values show a long table. `rival` is another plausible key and item,
    and `evidence` has the reasons, as phrases.
    """

    keys: list[int]
    items: list[int]
    points: int = 0
    rival: tuple[list[int], int] | None = None
    evidence: tuple[str, ...] = ()
    is_rival_serial: bool = False  # its key counts up, as an order's number does


def guess_columns(header: list[str]) -> tuple[list[int], list[int]]:
    """Lists the columns whose titles name a transaction, and those whose titles name an item."""
    items = titles.titled(header, titles.ITEM) or titles.titled(header, titles.LIKELY_ITEM)
    items.sort(key=lambda place: not re.search("(?i)name|description", header[place]))
    customers = titles.titled(header, titles.CUSTOMER)
    ids = [place for place in titles.titled(header, titles.ID) if place not in items + customers]
    ids.sort(key=lambda place: not re.fullmatch(titles.TRANSACTION, header[place]))
    orders = [place for place in titles.titled(header, titles.ORDER) if place not in items]
    by_customer = customers and customers[:1] + titles.titled(header, titles.DATE)[:1]
    return orders[:1] or ids[:1] or by_customer, items


def find_columns(
    table: Table, aside: Collection[int], keys: list[int], items: list[int]
) -> OrderColumns:
    """Completes the `keys` and `items` that the user gave. Values may refute titles."""
    header = [t * (p not in (*aside, *keys, *items)) for p, t in enumerate(table.titles or [])]
    by_title = guess_columns(header)
    if (keys and items) or table.width - len(aside) < 3:
        return OrderColumns(keys or by_title[0], items or by_title[1])
    lines = OrderLines(table, aside)
    seen = {column.place: column for column in lines.columns}
    other_key = other_item = None
    if not keys:
        free = [column for column in lines.columns if column.place not in items]
        titled = [seen[place] for place in by_title[0] if place in seen]
        if len(titled) == 2 and titled[1].kind == "amount":  # which is no customer's date
            titled.pop()
        better, other_key = _key(table, lines, free, titled)
        keys = [column.place for column in ([better] if better else titled)] or by_title[0]
    is_serial = bool(other_key and _is_serial(other_key))
    if len(keys) != 1 or keys[0] not in seen:
        items = items or [place for place in by_title[1] if place not in keys]
        return OrderColumns(keys, items, 0, _with_its_item(lines, other_key, items), (), is_serial)
    key = seen[keys[0]]
    if not items:
        titled = [seen[place] for place in by_title[1] if place in seen and place != key.place]
        item, other_item = _item(lines, key, titled)
        items = [item.place] if item else [p for p in by_title[1] if p not in keys]
    if not items or items[0] not in seen:
        return OrderColumns(keys, items)
    rival = _with_its_item(lines, other_key, items) or (other_item and (keys, other_item.place))
    points, evidence = _evidence(table, lines, key, seen[items[0]])
    return OrderColumns(keys, items, points, rival, evidence, is_serial)


def _with_its_item(
    lines: OrderLines, key: Seen | None, items: list[int]
) -> tuple[list[int], int] | None:
    """Pairs a rival key with the chosen item; or with its own, if that is the key itself."""
    if key and items and items[0] != key.place:
        return [key.place], items[0]
    item = key and _item(lines, key, [])[0]
    return key and item and ([key.place], item.place)


def _key(
    table: Table, lines: OrderLines, columns: list[Seen], titled: list[Seen]
) -> tuple[Seen | None, Seen | None]:
    """Finds a better key than the titled columns, if there is one, and a close rival."""
    orders = [column for column in columns if _may_be_orders(lines, column)]
    finest = [one for one in orders if not any(lines.divides(other, one) for other in orders)]
    best = max(finest, key=_likeness_to_an_order, default=None)
    if not titled or best is None or best is titled[0]:
        rivals = (
            each for each in finest if best and _is_serial(each) and not lines.settles(best, each)
        )
        return best if not titled or best is not titled[0] else None, next(rivals, None)
    own = titled[0]
    if own.kind == "amount" and _has_signs_of_an_order(lines, best):
        return best, None
    if own.lines_each < _FEWEST_LINES_EACH and own.together >= 0.9:  # at the top, at least
        numbers_lines = not own.is_titled(titles.ORDER) or table.is_unique(own.place)
        is_rival = best.kind != "moment" and _is_serial(best) and not lines.settles(own, best)
        if numbers_lines or (is_rival and own.kind == "words"):
            return best, None if numbers_lines else own
        return None, best if is_rival else None
    if lines.settles(own, best):  # the same orders, or several in one, as in a day
        return None, None
    is_named = own.is_titled(titles.ORDER)
    if lines.divides(best, own):
        # An order's lines may be scanned over several minutes.
        is_scanned = best.kind == "moment" and (len(titled) > 1 or (is_named and own in orders))
        if is_scanned:
            return None, best if len(titled) == 1 and best.values > 1.5 * own.values else None
        return best, own if is_named and own in orders else None
    if own in orders or not _has_signs_of_an_order(lines, best):
        return None, None
    # In a file that is sorted by product, the products lie together and the orders do not.
    has_numbered_lines = any(lines.counts_lines(best, column) for column in lines.columns)
    if has_numbered_lines:
        return best, None
    is_wrong = own.values < _FEWEST_ORDERS or len(lines.shared(best)) > len(lines.shared(own)) + 1
    may_be_key = best.kind != "moment" and not best.is_titled(titles.ITEM)
    is_trusted = own.is_titled(titles.ORDER, titles.CUSTOMER) and not is_wrong
    return (best, own) if may_be_key and not is_trusted else (None, best)


def _may_be_orders(lines: OrderLines, column: Seen) -> bool:
    """Tells whether its lines lie together, are few, and differ in something."""
    if column.kind == "amount" or column.values < 3 or column.together < 0.9:
        return False
    is_few = _FEWEST_LINES_EACH <= column.lines_each <= _MOST_LINES_EACH
    is_filled = column.lines > 0.9 * len(column.codes)
    others = (each for each in lines.columns if each.kind not in ("amount", "moment"))
    return is_few and is_filled and not all(lines.settles(column, each) for each in others)


def _has_signs_of_an_order(lines: OrderLines, key: Seen) -> bool:
    by_column = (
        lines.counts_lines(key, x) or _seldom_repeats(lines, key, x) for x in lines.columns
    )
    has_signs = _is_serial(key) or len(lines.shared(key)) > 1 or any(by_column)
    return key.values >= _FEWEST_ORDERS and has_signs


def _is_serial(column: Seen) -> bool:
    is_numbered = column.kind in ("whole", "numbered") and not column.is_titled(titles.PERIOD)
    return is_numbered and natural_order(column.words) == column.words


def _likeness_to_an_order(column: Seen) -> tuple[float, ...]:
    """Ranks keys. Most that come this far give the same baskets, under other names."""
    is_titled, is_serial = column.is_titled(titles.ORDER), _is_serial(column)
    return column.values, is_titled, is_serial, column.kind != "moment", -column.place


def _seldom_repeats(lines: OrderLines, key: Seen, item: Seen) -> bool:
    found, by_chance = lines.repeats(key, item)
    return by_chance >= _ENOUGH_PAIRS and found <= by_chance / 4


def _recurs(column: Seen) -> bool:
    """Tells whether some values come back, as products do even in a large range."""
    return column.lines_each > 1


def _item(lines: OrderLines, key: Seen, titled: list[Seen]) -> tuple[Seen | None, Seen | None]:
    """Finds the item, and a close rival."""

    def repeated_share(column: Seen) -> float:
        return lines.repeats(key, column)[0] / column.lines

    def may_be_item(column: Seen) -> bool:
        is_name = column.kind not in ("amount", "moment") and column is not key
        return is_name and not (lines.settles(key, column) or lines.counts_lines(key, column))

    def likeness(column: Seen) -> tuple[float, ...]:
        is_named = bool(re.search(titles.OF_ITEMS, column.title))
        is_name = column.kind != "whole" or is_named or bool(lines.shared(column))
        return (
            is_name,
            round(-repeated_share(column), 1),
            column.values,
            is_named,
            column.kind != "whole",
        )

    possible = [column for column in lines.columns if may_be_item(column)]
    recurring = [
        column for column in possible if _recurs(column) and not column.is_titled(titles.QUANTITY)
    ]
    finest = [
        one
        for one in recurring
        if not any(
            lines.divides(x, one) and (x.kind != "whole" or one.kind == "whole") for x in recurring
        )
    ]
    best = max(finest, key=likeness, default=None)
    is_told = key.lines - key.values >= 2 * _FEWEST_ORDERS  # enough lines to refute a title
    if not (own := next((each for each in titled if each in possible or not is_told), None)):
        others = (x for x in finest if best and x.kind != "whole" and not lines.settles(best, x))
        close = (x for x in others if best and abs(repeated_share(x) - repeated_share(best)) < 0.05)
        # Where few lines are seen, no product may have come back yet.
        unique = (x for x in possible if best and not _recurs(x) and repeated_share(best) > 0.1)
        return best, next(close, None) or next((x for x in unique if x.kind != "whole"), None)
    if best is None or not is_told or lines.settles(own, best):
        return own, None
    is_rarer = repeated_share(best) < min(0.02, repeated_share(own))
    is_name = best.kind != "whole" or own.kind == "whole" or bool(lines.shared(best))
    if best in titled or not (is_rarer and is_name) or _seldom_repeats(lines, key, own):
        return own, None
    if repeated_share(own) > 0.1:
        return best, own
    return own, best if lines.divides(best, own) or _seldom_repeats(lines, key, best) else None


def _evidence(
    table: Table, lines: OrderLines, key: Seen, item: Seen
) -> tuple[int, tuple[str, ...]]:
    """Words what speaks for a key and an item, and gives points for a long table."""
    shared, described = lines.shared(key), lines.shared(item)
    numbers = [column for column in lines.columns if lines.counts_lines(key, column)]
    found, by_chance = lines.repeats(key, item)
    is_rare = _seldom_repeats(lines, key, item)
    own, its = repr(table.title(key.place)), repr(table.title(item.place))

    def named(columns: list[Seen]) -> str:
        return some_of([table.title(column.place) for column in columns])

    signs = {
        f"{own} is titled like a transaction": key.is_titled(titles.ORDER),
        f"each {own} has {key.lines_each:.1f} lines on average": True,
        "its lines lie together": key.together >= 0.9 and key.lines_each > 1,
        f"they share {named(shared)}": bool(shared),
        f"{named(numbers)} counts them": bool(numbers),
        f"{its} is titled like an item": item.is_titled(titles.ITEM, titles.LIKELY_ITEM),
        f"pairs of them have the same {its} {found:,} times, and would by chance "
        f"{by_chance:,.0f} times": by_chance >= _ENOUGH_PAIRS,
        f"{its} settles {named(described)}": bool(described),
    }
    phrases = tuple(phrase for phrase, holds in signs.items() if holds)
    is_named = bool(re.search(titles.OF_ITEMS, item.title))
    is_all_else_shared = len(shared) > 1 and len(shared) + 2 == len(lines.columns)
    # In a panel, such as countries by year, nearly every key has every item.
    is_sparse = key.lines_each <= 0.6 * item.values and _recurs(item)
    is_order = _may_be_orders(lines, key) and key.values >= _FEWEST_ORDERS
    is_item = found <= max(1, by_chance / 4) or is_named or is_all_else_shared
    # Many tables are sorted by a date or a name, which makes that no order.
    is_key = _is_serial(key) or key.is_titled(titles.ID) or is_named or bool(numbers and shared)
    if not (is_order and is_sparse and is_item and is_key):
        return 0, phrases
    for_key = (
        min(2, len(shared)) + 2 * bool(numbers) + (_is_serial(key) or key.is_titled(titles.ID))
    )
    for_item = 2 * (is_rare or is_all_else_shared) + bool(described) + is_named
    points = for_key + for_item + (item.kind != "whole" and item.values > 20)
    may_be_amount = item.kind == "whole" and re.search(titles.OF_AMOUNTS, item.title)
    return min(points, POINTS_TO_ASK) if may_be_amount else points, phrases
