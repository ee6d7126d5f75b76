"""Long columns of numbers, which are stored without their text."""

import random
from decimal import Decimal

import numpy as np
import pytest
from support import MORE

import fim2opb
from fim2opb.data.ragged import rising_order
from fim2opb.readers.containers import delimited, text_table
from fim2opb.readers.containers.number_column import NumberColumn
from fim2opb.readers.containers.text_column import Strings

ODD = [
    "",
    "NA",
    "-0",
    "0.0",
    "-0.0",
    "1.5",
    "1.50",
    "1e-05",
    "007",
    "1.",
    ".5",
    "-",
    "inf",
    "1.2.3",
]


def some_number(draw):
    whole = str(draw.randrange(10 ** draw.randrange(1, 21)))
    decimals = "0" * draw.choice([0, 0, 3, 10]) + str(draw.randrange(10 ** draw.randrange(1, 20)))
    return draw.choice(["", "-"]) + draw.choice(
        [whole, f"{whole[:2]}.{decimals}", f"0.{decimals}", repr(draw.random() * 50)]
    )


@pytest.mark.parametrize("seed", range(3 * MORE))
def test_every_cell_comes_back_with_its_value(seed):
    draw, mark = random.Random(seed), ".,"[seed % 2]
    numbers = [some_number(draw) for _ in range(20_000)] + ["9007199254740993", "0.1" + "0" * 28]
    words = (
        numbers + draw.choices(numbers, k=500) + ODD * 3 + [f"w{k}" for k in range(seed % 3 * 15)]
    )
    draw.shuffle(words)
    cells = [word.replace(".", mark).encode() for word in words]
    starts = np.cumsum([0, *map(len, cells)], dtype=np.int32)
    growing = NumberColumn(100, mark)
    parsed = growing.prepared(Strings(np.frombuffer(b"".join(cells), np.uint8), starts))
    plain = set(numbers)
    assert [v for v, w in zip(parsed[0], words, strict=True) if w in plain] == [
        float(Decimal(word)) for word in words if word in plain
    ]
    growing.extend(parsed)
    column = growing.finish()
    assert column.text() == [cell.decode() for cell in cells]
    assert len(column.words) == len(set(words))


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("late", ["1.5", "NA", "oops", "1,5", " 2.5 "])
def test_a_large_file_reads_as_a_small_one(tmp_path, monkeypatch, late):
    draw = random.Random(0)
    lines = [
        f"{draw.gauss(0, 1)!r};{draw.random() * 9:.2f};{draw.choice('ab')}" for _ in range(4000)
    ]
    lines[3500] = f"{late};{late};a"
    (tmp_path / "t.csv").write_text("\n".join(["x;price;kind", *lines, ""]))
    wanted = fim2opb.info(tmp_path / "t.csv")
    monkeypatch.setattr(delimited, "LARGE_TEXT", 1000)
    monkeypatch.setattr(text_table, "_PART_BYTES", 9000)
    finished, finish = [], NumberColumn.finish
    monkeypatch.setattr(NumberColumn, "finish", lambda self: finished.append(1) or finish(self))
    found = fim2opb.info(tmp_path / "t.csv")
    assert (found.supports, found.columns, len(finished)) == (wanted.supports, wanted.columns, 2)


def test_the_rising_order_is_that_of_a_stable_sort():
    rng = np.random.default_rng(0)
    close = 1 + rng.integers(0, 50, 3000) * 2.0**-52
    values = rng.permutation(
        [*close, *-close, *rng.normal(size=3000), 0.0, -0.0, np.inf, -np.inf, 0.0]
    )
    assert rising_order(values).tolist() == np.argsort(values, kind="stable").tolist()
