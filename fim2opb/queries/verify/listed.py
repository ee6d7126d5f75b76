"""Reads a list of itemsets: our own formats, and those of LCM, Borgelt, SPMF and mlxtend."""

from __future__ import annotations

import ast
import csv
import io
import json
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from decimal import Decimal, InvalidOperation
from enum import Enum
from numbers import Real
from typing import Any, NamedTuple

from fim2opb.errors import InputError
from fim2opb.readers.cells.lists import items_in

_NUMBER = r"[0-9]{1,30}(?:\.[0-9]{1,30})?(?:[eE][-+]?[0-9]{1,2})?"
_QUOTED = r'"(?:[^"\\]|\\.)*+"'
# These match a line whose quoted names are masked.
# SPMF's algorithms write a support, a utility or both, in either order.
_SPMF_MARK = rf"#(?:SUP:\s*{_NUMBER}|UTIL:\s*-?{_NUMBER})"
_SPMF_LINE = rf"(?P<items>.*?)\s*(?P<tags>{_SPMF_MARK}(?:\s+#.*)?)"
_OUR_SPMF_LINE = _SPMF_LINE.replace("(?P<tags>", r"(?<!\S)(?P<tags>")  # a name may hold #SUP: too
_SPMF_TITLES = {"SUP": "support", "TID": "transactions", "UTIL": "utility"}
_TAG = r"(?<!\S)#([A-Z]+):(.*?)(?=\s#[A-Z]+:|$)"
# Borgelt's older programs write a percentage, a slash and the count.
_SUPPORT = rf"\((?:(?P<percentage>{_NUMBER})%?/)?(?P<support>{_NUMBER})(?P<sign>%?)\)"
_TOLD = r"(?P<told>(?:,? (?:positives|negatives|utility|score) [-+.0-9e]+)*)"
_SUPPORT_LAST = rf"(?P<items>.*?)\s*(?<!\S){_SUPPORT}{_TOLD}(?: \[(?P<transactions>.*)\])?"
_SUPPORT_FIRST = rf"{_SUPPORT}\s*(?P<items>.*)"
_LCM_TRANSACTIONS = r"(?: [0-9]+)+\s*"
_TABLE_TITLES = r"items +support(?: +[a-z]+)+"
_OTHER_RESULTS = r"antecedents?[, ]|items_1,|P1  |<!doctype"
_FURTHER_NUMBERS = ("frequency", "positives", "negatives", "utility", "score")
_KNOWN_FORMS = (
    "Give fimi, csv, jsonl, spmf or a table, or the output of LCM, Borgelt's programs or mlxtend."
)
_LONGEST_LITERAL = 1 << 20  # Python's parser takes a hundred times that

IsItem = Callable[[str], bool]
Lines = list[tuple[int, str]]


class Unit(Enum):
    """What a support is a number of."""

    COUNT = "count"
    SHARE = "share"
    PERCENTAGE = "percentage"


class Listed(NamedTuple):
    """One itemset of a list, with all that the list says of it.

    `numbers` has any of support, frequency, percentage, positives, negatives, utility and score.
    """

    names: Sequence[object]
    place: str  # for a message
    numbers: Mapping[str, Decimal]
    transactions: Sequence[str] | None = None


class Listing(NamedTuple):
    """A whole list. Where it may be meant in several ways, the likeliest comes first."""

    itemsets: list[Listed]
    units: Sequence[Unit] = (Unit.COUNT,)
    first_numbers: Sequence[int] = (1,)  # of transactions; from 1, the data's ids take their place
    is_rounded: bool = False  # each number to the digits that it shows
    may_add_floats: bool = False  # as SPMF does for utilities with decimals

    def with_names(self, by_number: Mapping[str, str], is_item: IsItem) -> Listing:
        """Puts names in the place of SPMF's numbers, unless the list has the names themselves."""
        if not by_number or all(is_item(str(x)) for each in self.itemsets for x in each.names):
            return self
        named = [
            each._replace(names=[by_number.get(str(x), x) for x in each.names])
            for each in self.itemsets
        ]
        return self._replace(itemsets=named)


def read_listing(text: str, is_item: IsItem) -> Listing:
    """The data's names tell where items end, and whether a first line is a header."""
    lines = [(number, line) for number, line in enumerate(text.split("\n"), 1) if line.strip()]
    first = lines[0][1].strip() if lines else ""
    for form in (_SUPPORT_LAST, _OUR_SPMF_LINE):
        if (own := _from_line(first, form, "line 1", is_item)) and _are_items(own.names, is_item):
            return _from_lines(lines, form, is_item)
    if re.match(r'\{\s*"', first):
        return Listing([_from_json(line, f"line {n}") for n, line in lines])
    titles = [title.strip('" ') for title in first.split(",")]
    if "support" in titles and {"items", "itemsets"} & set(titles):
        return _from_csv(text, is_item)
    if re.fullmatch(_TABLE_TITLES, first):
        return _from_table(lines, first.split()[1:])
    if re.match(_OTHER_RESULTS, first.lstrip(",")) and not _are_items(_words(first), is_item):
        raise InputError(f"holds no list of single itemsets that can be read. {_KNOWN_FORMS}")
    return _from_lines(lines, _form_of(lines), is_item)


def _are_items(names: Sequence[object], is_item: IsItem) -> bool:
    return bool(names) and all(is_item(str(name)) for name in names)


def _listed(names: Sequence[object], place: str, fields: Mapping[str, Any]) -> Listed:
    """Makes one entry of the list.

    `fields` are by title, and those that are None or unknown say nothing.
    """
    numbers = {
        title: _number(fields[title], title, place)
        for title in ("support", "percentage", *_FURTHER_NUMBERS)
        if fields.get(title) is not None
    }
    ids = fields.get("transactions")
    if ids is not None and not _is_collection(ids):
        raise InputError(f"{place} has {str(ids)[:40]!r} as transactions, and no list. Mend it.")
    return Listed(names, place, numbers, None if ids is None else [str(each) for each in ids])


def _number(value: object, title: str, place: str) -> Decimal:
    with suppress(InvalidOperation):
        if (number := Decimal(str(value))).is_finite() and abs(number.adjusted()) < 100:
            return number
    raise InputError(f"{place} has {str(value)[:40]!r} as a {title}, which is no number. Mend it.")


def _from_json(line: str, place: str) -> Listed:
    record = None
    with suppress(ValueError, RecursionError):
        record = json.loads(line)
    if isinstance(record, dict) and isinstance(record.get("items"), list):
        return _listed(record["items"], place, record)
    raise InputError(f'{place} is no JSON object with a list of "items". {_KNOWN_FORMS}')


def _from_csv(text: str, is_item: IsItem) -> Listing:
    csv.field_size_limit(max(len(text), csv.field_size_limit()))  # for lists of transactions
    reader = csv.DictReader(io.StringIO(text.lstrip("\n")), restval="")
    is_mlxtend, listed = "itemsets" in (reader.fieldnames or ()), []
    try:
        for row in reader:
            place, fields = f"line {reader.line_num}", dict[str, Any](row)
            names = (
                _literal(row["itemsets"], place) if is_mlxtend else _names(row["items"], is_item)
            )
            if (ids := row.get("transactions")) is not None:
                parts = items_in(ids, None) if is_mlxtend else _words(ids)
                fields["transactions"] = [part.strip() for part in parts if part]
            listed.append(_listed(names, place, fields))
    except (csv.Error, KeyError) as error:
        raise InputError(
            f"line {reader.line_num} is no CSV of itemsets ({error}). Mend it."
        ) from None
    return Listing(listed, [Unit.SHARE if is_mlxtend else Unit.COUNT])


def _from_table(lines: Lines, titles: list[str]) -> Listing:
    """Reads a list as `--format table` writes it to a file.

    Its titles come again where its columns widen.
    """
    numbers = [title for title in titles if title != "transactions"]
    form = r"(?P<items>.*?)" + r"  +([-+.,0-9e]+)%?" * len(numbers)
    form += r"(?:  +(?P<transactions>.*))?" * ("transactions" in titles)
    listed = []
    for number, line in lines:
        if line.split() == ["items", *titles]:
            continue
        if not (found := re.fullmatch(form, line.rstrip())):
            raise InputError(f"line {number} lacks some of the table's columns. Mend it.")
        cells = (cell.replace(",", "") for cell in found.groups()[1 : 1 + len(numbers)])
        fields: dict[str, Any] = dict(zip(numbers, cells, strict=True))
        if "transactions" in titles:
            fields["transactions"] = _shown_names(found["transactions"] or "")
        listed.append(_listed(_shown_names(found["items"]), f"line {number}", fields))
    return Listing(listed, is_rounded=True)


def _shown_names(cell: str) -> list[str]:
    return [_unquoted(name) for name in re.findall(rf"({_QUOTED}|.+?)(?:, |$)", cell)]


def _literal(cell: str, place: str) -> list[object]:
    """Reads a set as pandas writes it: frozenset({'a', np.int64(3)}). Nothing in it is run."""

    def unwrapped(part: ast.expr) -> ast.expr:
        is_call = isinstance(part, ast.Call)
        return (part.args or [ast.Tuple([])])[0] if is_call else part  # type: ignore[attr-defined]

    with suppress(SyntaxError, ValueError, MemoryError, RecursionError):
        collection = unwrapped(ast.parse(cell.strip()[:_LONGEST_LITERAL], mode="eval").body)
        if isinstance(collection, ast.Set | ast.Tuple | ast.List):
            return [ast.literal_eval(unwrapped(element)) for element in collection.elts]
    raise InputError(f"{place} has no set like frozenset({{'a', 'b'}}) under itemsets. Mend it.")


def _form_of(lines: Lines) -> str | None:
    """Finds the form that most lines have. Returns None for lines of items alone."""
    if any(re.search("#SUP:|#UTIL:", _masked(line)) for _, line in lines[:1] + lines[-1:]):
        return _SPMF_LINE
    top = [_masked(line.strip()) for _, line in lines[:4]]  # the empty set's line fits either form
    fits = {f: sum(bool(re.fullmatch(f, x)) for x in top) for f in (_SUPPORT_LAST, _SUPPORT_FIRST)}
    return max(fits, key=fits.__getitem__) if any(fits.values()) else None


def _from_lines(lines: Lines, form: str | None, is_item: IsItem) -> Listing:
    """Reads a list that has a line for each itemset.

    LCM puts an itemset's transactions on the next line, which starts with a space.
    """
    is_spmf = form in (_SPMF_LINE, _OUR_SPMF_LINE)
    are_indented = all(line.startswith(" ") for _, line in lines)
    listed: list[Listed] = []
    first_numbers = (1, 0) if is_spmf else (1,)
    for number, line in lines:
        if re.fullmatch(_LCM_TRANSACTIONS, line) and (form or not are_indented):
            if listed and listed[-1].place == f"line {number - 1}":  # or else of the empty set
                listed[-1], first_numbers = listed[-1]._replace(transactions=line.split()), (0,)
        elif form is None:
            listed.append(Listed(_names(line, is_item), f"line {number}", {}))
        elif own := _from_line(line.strip(), form, f"line {number}", is_item):
            if listed and is_spmf and listed[0].numbers.keys() - own.numbers.keys():
                raise InputError(
                    f"line {number} lacks a number that the first has, and may be cut off. Mend it."
                )
            listed.append(own)
        elif not (is_spmf and line.startswith("@")):
            raise InputError(
                f"line {number} has no support, as the others have, and may be cut off. Mend it."
            )
    if is_spmf:
        return Listing(listed, _units_of(listed), first_numbers, may_add_floats=True)
    # Borgelt's percentages look just like counts.
    may_be_percentages = not any(
        each.transactions is not None or len(each.numbers) > 1 for each in listed
    )
    return Listing(listed, [Unit.COUNT, *[Unit.PERCENTAGE] * may_be_percentages], first_numbers)


def _units_of(listed: list[Listed]) -> list[Unit]:
    """Lists what the supports may count.

    Supports with a fraction are shares, and floats of 0.0 and 1.0 may be either.
    """
    supports = [each.numbers["support"] for each in listed if "support" in each.numbers]
    if any(support % 1 for support in supports):
        return [Unit.SHARE]
    may_be_shares = all(support <= 1 and "." in str(support) for support in supports)
    return [Unit.COUNT, *[Unit.SHARE] * may_be_shares]


def _masked(line: str) -> str:
    """Masks what could be taken for a number in a line's quoted names, and keeps its length."""
    return re.sub(rf"(?<![^\s\[]){_QUOTED}(?![^\s\]])", lambda name: "_" * len(name[0]), line)


def _from_line(line: str, form: str, place: str, is_item: IsItem) -> Listed | None:
    if not (found := re.fullmatch(form, _masked(line) if '"' in line else line)):
        return None
    fields: dict[str, Any] = {
        name: line[slice(*found.span(name))]
        for name, text in found.groupdict().items()
        if text is not None
    }
    if fields.get("sign"):
        fields["percentage"] = fields.pop("support")
    fields |= dict(re.findall(r"([a-z]+) (\S+?)(?:,|$)", fields.get("told", "")))
    for tag in re.finditer(_TAG, found.groupdict().get("tags") or ""):
        title = _SPMF_TITLES.get(tag[1], tag[1].lower())
        fields.setdefault(title, fields["tags"][slice(*tag.span(2))].strip())
    if "transactions" in fields:
        fields["transactions"] = _words(fields["transactions"])
    return _listed(_names(fields["items"], is_item), place, fields)


def _unquoted(word: str) -> str:
    with suppress(ValueError):
        return str(json.loads(word)) if re.fullmatch(_QUOTED, word) else word
    return word


def _words(text: str) -> list[str]:
    if '"' not in text:
        return text.split()
    return [_unquoted(word) for word in re.findall(rf"{_QUOTED}(?!\S)|\S+", text)]


def _names(text: str, is_item: IsItem) -> list[str]:
    """Cuts a text into item names.

    We quote a name that has a space. Other programs do not, so the data's names must tell.
    """
    words = _words(text)
    if all(map(is_item, words)):
        return words
    for separator in ",;\t":
        if all(map(is_item, parts := text.split(separator))):
            return parts
    names_before: dict[int, list[str]] = {0: []}
    for start in range(len(words)):
        for end in range(start + 1, min(len(words), start + 12) + 1):
            if start in names_before and is_item(name := " ".join(words[start:end])):
                names_before.setdefault(end, [*names_before[start], name])
    return names_before.get(len(words), words)


def listing_of_objects(results: Any) -> Listing:
    """Our results, a frame as mlxtend's, (items, support) pairs, or collections of items."""
    if "itemsets" in getattr(results, "columns", ()):
        titles = [t for t in ("support", "transactions", *_FURTHER_NUMBERS) if t in results.columns]
        rows = zip(results["itemsets"], *(results[title] for title in titles), strict=True)
        listed = [
            _listed(list(names), f"row {number}", dict(zip(titles, cells, strict=True)))
            for number, (names, *cells) in enumerate(rows, 1)
        ]
        return Listing(listed, [Unit.SHARE])
    if isinstance(results, Mapping):
        results = results.items()
    if not isinstance(results, Iterable) or hasattr(results, "columns"):
        raise InputError("The results must be a path, itemsets, or a frame with `itemsets`.")
    listed = [_from_entry(entry, f"entry {n}") for n, entry in enumerate(results, 1)]
    return Listing(listed, _units_of(listed))


def _is_collection(value: object) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | bytes)


def _from_entry(entry: Any, place: str) -> Listed:
    if not _is_collection(entry):
        raise InputError(f"The results hold {str(entry)[:40]!r}, and not a collection of items.")
    parts = list(entry)
    if len(parts) == 2 and _is_collection(parts[0]) and isinstance(parts[1], Real):
        return _listed(list(parts[0]), place, {"support": parts[1]})
    titles = ("support", "transactions", *_FURTHER_NUMBERS)
    return _listed(parts, place, {title: getattr(entry, title, None) for title in titles})
