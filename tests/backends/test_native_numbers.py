"""The native solver reads and writes numbers as Python does, whatever the locale."""

import locale
import math
import random
import shutil
import subprocess

import numpy as np
import pytest

from fim2opb import compiled
from fim2opb.data.ragged import Pieces
from fim2opb.output.number_text import Digits, join_numbers

pytestmark = [
    pytest.mark.skipif(not compiled.AVAILABLE, reason="the native solver is not built"),
    pytest.mark.usefixtures("decimal_mark"),
]


@pytest.fixture(params=["point", "comma"])
def decimal_mark(request, tmp_path, monkeypatch):
    """Sets a locale that has a decimal comma, as a program in much of Europe may do."""
    if request.param == "point":
        yield
        return
    if shutil.which("localedef"):
        source = b'LC_NUMERIC\ndecimal_point ","\nthousands_sep "."\ngrouping 3\nEND LC_NUMERIC\n'
        subprocess.run(["localedef", "-c", tmp_path / "de_DE"], input=source, capture_output=True)
        monkeypatch.setenv("LOCPATH", str(tmp_path))
    before = locale.setlocale(locale.LC_NUMERIC)
    try:
        locale.setlocale(locale.LC_NUMERIC, "de_DE")
    except locale.Error:
        pytest.skip("there is no locale with a decimal comma")
    assert locale.localeconv()["decimal_point"] == ","
    yield
    locale.setlocale(locale.LC_NUMERIC, before)


def some_floats():
    draw = random.Random(1)
    drawn = [draw.uniform(-1, 1) * 10.0 ** draw.randint(-20, 20) for _ in range(2000)]
    return [0.0, 0.5, 0.0625, 1.0005, 1e-4, 1e16, 1e300, -1.5e-300, *drawn]


@pytest.mark.parametrize(
    ("style", "spell"), [("shortest", repr), ("json", repr), ("three decimals", "{:.3f}".format)]
)
def test_numbers_are_written_as_python_writes_them(style, spell):
    values = some_floats()
    written = join_numbers([Digits("", np.array(values), style)], "").tolist()
    assert written == [spell(value).encode() for value in values]


@pytest.mark.parametrize("mark", ".,")
def test_numbers_are_read_as_python_reads_them(mark):
    texts = [*map(repr, some_floats()), "0e0", "-12", "12E5", "1.25e7", "1e+999", "1e-999"]
    words = [text.replace(".", mark) for text in texts]
    cells, speller = Pieces([word.encode() for word in words]), compiled.native.NumberSpeller(mark)
    values, spellings = speller.read(np.frombuffer(cells.joined, np.uint8), cells.starts)
    assert values[:-2].tolist() == list(map(float, texts[:-2]))
    assert all(map(math.isnan, values[-2:]))  # out of range, and left to the general reader
    assert list(map(speller.word, values.tolist(), spellings.tolist())) == words
