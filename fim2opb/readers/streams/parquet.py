"""A long table in Parquet as a stream: one file, or a folder of them."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np
import pyarrow as pa

from fim2opb import compiled
from fim2opb.data.ragged import Int64
from fim2opb.readers.containers.arrow_columns import given_values, integer_type, is_given
from fim2opb.readers.containers.parquet import Field, ParquetPart
from fim2opb.readers.containers.text_column import Strings
from fim2opb.readers.containers.text_table import Irregular
from fim2opb.readers.streams.lines import LineSieve
from fim2opb.readers.streams.long_table import Part


def are_whole(files: Sequence[ParquetPart], fields: Sequence[Field]) -> list[bool]:
    """Tells which fields are integers in every file. The others must be text, or days."""
    kinds = [{_kind(each.fields().get(field)) for each in files} - {"none"} for field in fields]
    for (title, _), own in zip(fields, kinds, strict=True):
        if len(own) > 1 or "other" in own:
            raise Irregular(f"{title!r} has other types than whole numbers or text")
    return [own == {"whole"} for own in kinds]


def _kind(field: Any) -> str:
    if field is None or pa.types.is_null(field.type):
        return "none"
    kind = field.type.value_type if pa.types.is_dictionary(field.type) else field.type
    if pa.types.is_string(kind) or pa.types.is_large_string(kind) or pa.types.is_string_view(kind):
        return "text"
    return "whole" if pa.types.is_integer(kind) else "date" if pa.types.is_date32(kind) else "other"


def parts_of(files: Sequence[ParquetPart], fields: Sequence[Field]) -> Iterator[Part]:
    """Yields the files' lines in parts."""
    total, done = max(1, sum(each.row_count for each in files)), 0
    for file in files:
        for rows, read in file.batches(fields):
            done += rows
            yield Part(partial(_tokens_of_columns, read), done / total)


def _tokens_of_columns(read: Any, sieve: LineSieve) -> list[Int64]:
    columns = []
    for place, chunks in enumerate(read()):
        is_quantity = place > sieve.plan.key_count
        arrays = [_tokens(chunk, sieve.tokens[place], is_quantity) for chunk in chunks]
        columns.append(arrays[0] if len(arrays) == 1 else np.concatenate(arrays))
    return columns


def _tokens(array: Any, tokens: compiled.native.Tokens, is_quantity: bool) -> Int64:
    """Gives each cell its token. Of a quantity that is no text, only the sign is kept."""
    kind = array.type
    if array.null_count == len(array):
        return np.full(len(array), compiled.native.GAP_TOKEN)
    if pa.types.is_dictionary(kind):
        places = given_values(array.indices, integer_type(kind.index_type))
        given = _tokens(array.dictionary, tokens, is_quantity).take(places)
    elif pa.types.is_integer(kind):
        given = given_values(array, integer_type(kind)).astype(np.int64, copy=False)
        is_unsigned = pa.types.is_unsigned_integer(kind)
        if given.min() <= (-1 if is_unsigned else compiled.native.GAP_TOKEN):
            raise Irregular("it has whole numbers of more than 63 bits")
        given = np.sign(given) if is_quantity else given
    elif is_quantity and (pa.types.is_floating(kind) or pa.types.is_decimal(kind)):
        floats = given_values(array.cast(pa.float64()), np.float64)
        given = (~(floats <= 0)).astype(np.int64)
    elif _kind(pa.field("", kind)) in ("text", "date"):
        is_plain = pa.types.is_string(kind) or pa.types.is_large_string(kind)
        strings = array if is_plain else array.cast(pa.large_string())
        given = tokens.of(*Strings.of_arrow(strings.drop_null() if array.null_count else strings))
    else:
        raise Irregular("its quantities are no numbers")
    if not array.null_count:
        return given
    whole = np.full(len(array), compiled.native.GAP_TOKEN)
    whole[is_given(array)] = given
    return whole
