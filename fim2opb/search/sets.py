"""Sets of items as the bits of an integer."""

from __future__ import annotations

from collections.abc import Iterable, Iterator


def members(bits: int) -> list[int]:
    """The places of the ones, rising."""
    return [place for place, digit in enumerate(bin(bits)[:1:-1]) if digit == "1"]


def bits_of(places: Iterable[int]) -> int:
    """The set with these places."""
    return sum(1 << place for place in places)


def new_subsets(whole: int, earlier: list[int], base: int = 0) -> Iterator[int]:
    """Yields the sets between `base` and `whole` that are a subset of no earlier set."""
    pending = [
        (base, whole & ~base, list({other & whole for other in earlier if not base & ~other}))
    ]
    while pending:
        subset, free, holders = pending.pop()
        if any(not free & ~other for other in holders):
            continue
        if not free:
            yield subset
            continue
        bit = free & -free
        pending.append((subset, free ^ bit, holders))
        pending.append((subset | bit, free ^ bit, [other for other in holders if other & bit]))


def maximal_among(sets: Iterable[int]) -> list[int]:
    """Lists the sets that lie within no other, largest first."""
    kept: list[int] = []
    for bits in sorted(set(sets), key=int.bit_count, reverse=True):
        if all(bits & ~other for other in kept):
            kept.append(bits)
    return kept
