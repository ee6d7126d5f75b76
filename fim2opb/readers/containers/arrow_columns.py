"""From Arrow's arrays to a `Column`, by one route for each type and whatever the size.

Buffers are read directly, since `to_numpy` imports pandas and most other methods import
`pyarrow.compute`, each of which takes longer than a small run.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import groupby
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import DTypeLike, NDArray

from fim2opb.data.ragged import Mask, distinct, starts_of
from fim2opb.errors import InputError
from fim2opb.readers.cells import titles
from fim2opb.readers.cells.tables import Column, NestedValues, cell_text
from fim2opb.readers.containers.text_column import Strings, TextColumn

_TYPES_OF_LISTS = (
    pa.ListType, pa.LargeListType, pa.FixedSizeListType, pa.ListViewType, pa.LargeListViewType,
)  # fmt: skip


def is_list(kind: Any) -> bool:
    """Whether an Arrow type is any of its kinds of list."""
    return isinstance(kind, _TYPES_OF_LISTS)


def column_of(chunks: Sequence[Any], title: str) -> Column:
    """The chunks' cells, one after another. Their types may differ, as in a folder's files."""
    runs = groupby(filter(len, chunks), key=lambda chunk: chunk.type)
    return Column.join([_of_one_type(list(run), kind, title) for kind, run in runs])


def _of_one_type(chunks: list[Any], kind: Any, title: str) -> Column:
    if pa.types.is_null(kind):
        return Column.of_distinct(np.zeros(sum(map(len, chunks)), np.int32), [None])
    if pa.types.is_run_end_encoded(kind):
        from pyarrow import compute

        return column_of([compute.run_end_decode(chunk) for chunk in chunks], title)
    if pa.types.is_string_view(kind):
        return column_of([chunk.cast(pa.large_string()) for chunk in chunks], title)
    if is_list(kind):
        return _of_lists(chunks, title)
    if pa.types.is_nested(kind):
        raise NestedValues(title)
    if pa.types.is_dictionary(kind):
        column = _of_dictionaries(chunks, title)
    elif pa.types.is_string(kind) or pa.types.is_large_string(kind):
        text = TextColumn(sum(map(len, chunks)))
        for valid in filter(len, map(_valid, chunks)):
            text.extend(Strings.of_arrow(valid))
        column = text.finish()
    elif pa.types.is_floating(kind):
        return Column.of_floats(_with_nulls(chunks, f"f{kind.bit_width // 8}", np.nan))
    elif (stamps := _of_timestamps(chunks, kind)) is not None:
        return stamps
    elif pa.types.is_primitive(kind) or pa.types.is_decimal(kind):
        _refuse_unknown_zone(kind, title)
        column = _of_fixed_width(chunks, kind)
    else:
        values = (value for chunk in chunks for value in chunk.to_pylist())
        return Column.of_values([cell_text(v) if type(v) is bytes else v for v in values], title)
    if any(chunk.null_count for chunk in chunks):
        return column.with_gaps(np.concatenate([is_given(chunk) for chunk in chunks]))
    return column


def _bits(buffer: Any, array: Any) -> Mask:
    bits = np.unpackbits(np.frombuffer(buffer, np.uint8)[array.offset // 8 :], bitorder="little")
    return bits[array.offset % 8 :][: len(array)].view(bool)


def is_given(array: Any) -> Mask:
    """Marks the cells that are not null."""
    return _bits(array.buffers()[0], array) if array.null_count else np.ones(len(array), bool)


def _valid(strings: Any) -> Any:
    """Drops the nulls, whose slots may hold any bytes."""
    return strings.drop_null() if strings.null_count else strings


def given_values(array: Any, dtype: DTypeLike) -> NDArray[Any]:
    """Gives the values that are not null."""
    if array.null_count == len(array):
        return np.zeros(0, dtype)
    if pa.types.is_boolean(array.type):
        values = _bits(array.buffers()[1], array)
    else:
        values = np.frombuffer(array.buffers()[1], dtype, array.offset + len(array))[array.offset :]
    return values[is_given(array)] if array.null_count else values


def _with_nulls(chunks: list[Any], dtype: str, null: object) -> NDArray[Any]:
    values = np.concatenate([given_values(chunk, dtype) for chunk in chunks])
    if not any(chunk.null_count for chunk in chunks):
        return values
    whole = np.full(sum(map(len, chunks)), null, dtype)
    whole[np.concatenate([is_given(chunk) for chunk in chunks])] = values
    return whole


def _of_timestamps(chunks: list[Any], kind: Any) -> Column | None:
    if not pa.types.is_timestamp(kind) or kind.tz:
        return None
    return Column.of_timestamps(_with_nulls(chunks, f"M8[{kind.unit}]", "NaT"))


def _refuse_unknown_zone(kind: Any, title: str) -> None:
    if not pa.types.is_timestamp(kind) or not kind.tz:
        return
    try:
        _as_objects(np.zeros(1, np.int64), pa.timestamp("s", kind.tz))
    except (ValueError, KeyError):  # as Arrow and as the library of zones say it
        raise InputError(
            f"The column {title!r} has the time zone {kind.tz!r}, which is not known here. Run "
            "`pip install --upgrade tzdata`, or export the column in UTC."
        ) from None


def integer_type(kind: Any) -> str:
    """Names NumPy's integers of a type's width and sign."""
    return f"{'u' if pa.types.is_unsigned_integer(kind) else 'i'}{kind.bit_width // 8}"


def _of_dictionaries(chunks: list[Any], title: str) -> Column:
    dictionaries: list[Any] = []
    places, first = [], 0
    for chunk in chunks:
        if not (dictionaries and chunk.dictionary.equals(dictionaries[-1])):
            first += len(dictionaries[-1]) if dictionaries else 0
            dictionaries.append(chunk.dictionary)
        indices = given_values(chunk.indices, integer_type(chunk.type.index_type))
        places.append((first, indices))
    entries = column_of(dictionaries, title)
    if entries.starts is not None:
        raise NestedValues(title)
    codes = np.concatenate([entries.codes[first:][indices] for first, indices in places])
    return entries._replace(codes=codes).without_unused_words()


def _of_fixed_width(chunks: list[Any], kind: Any) -> Column:
    """Reads a column of a type with a fixed width.

    Equal bits are one value, so only the distinct ones become Python objects.
    """
    if pa.types.is_boolean(kind):
        present, codes = distinct(np.concatenate([given_values(c, bool) for c in chunks]) * 1)
        return Column.of_distinct(codes, list(map(bool, present)))
    dtype = integer_type(kind) if kind.bit_width <= 64 else f"V{kind.bit_width // 8}"
    bits = np.concatenate([given_values(chunk, dtype) for chunk in chunks])
    if pa.types.is_integer(kind) and dtype != "u8":
        return Column.of_integers(bits)
    unique, codes = np.unique(bits, return_inverse=True)
    if getattr(kind, "unit", None) == "ns":
        return Column.of_distinct(codes, _with_nanoseconds(unique, kind))
    return Column.of_distinct(codes, _as_objects(unique, kind))


def _as_objects(bits: NDArray[Any], kind: Any) -> list[Any]:
    array = pa.Array.from_buffers(kind, len(bits), [None, pa.py_buffer(bits)])
    try:
        return list(array.to_pylist())
    except OverflowError:  # a year that Python lacks
        return list(array.cast(pa.string()).to_pylist())


def _with_nanoseconds(counts: NDArray[np.int64], kind: Any) -> list[Any]:
    """Converts times in nanoseconds.

    Python's times end at microseconds, so a finer one becomes text.
    """
    if pa.types.is_timestamp(kind):
        coarse = pa.timestamp("us", kind.tz)
    else:
        coarse = pa.duration("us") if pa.types.is_duration(kind) else pa.time64("us")
    micros, nanos = np.divmod(counts, 1000)
    return [
        _finer_text(value, nano) if nano else value
        for value, nano in zip(_as_objects(micros, coarse), nanos.tolist(), strict=True)
    ]


def _finer_text(value: Any, nanoseconds: int) -> str:
    text = str(value)
    end = text.index(":") + len(":00:00")
    if text[end : end + 1] != ".":
        text = f"{text[:end]}.000000{text[end:]}"
    return f"{text[: end + 7]}{nanoseconds:03}{text[end + 7 :]}"


def _of_lists(chunks: list[Any], title: str) -> Column:
    from pyarrow import compute

    elements = column_of([_item_field(compute.list_flatten(chunk)) for chunk in chunks], title)
    if elements.starts is not None:
        raise NestedValues(title)
    lengths = np.zeros(sum(map(len, chunks)), np.int64)
    counted = [compute.list_value_length(chunk) for chunk in chunks]
    lengths[np.concatenate([is_given(each) for each in counted])] = np.concatenate(
        [given_values(each, integer_type(each.type)) for each in counted]
    )
    return elements._replace(starts=starts_of(lengths))


def _item_field(elements: Any) -> Any:
    """Picks the names from records such as {"name": "tea", "quantity": 2}."""
    if pa.types.is_struct(elements.type):
        place = titles.item_field([field.name for field in elements.type])
        return elements if place is None else elements.flatten()[place]
    return elements
