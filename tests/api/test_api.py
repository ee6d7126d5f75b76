"""The Python interface."""

import io
import subprocess
import sys
from fractions import Fraction

import numpy as np
import pytest
from support import SAMPLES, TABLE1, TABLE1_PATH, brute_force, mined

import fim2opb
from fim2opb import InputError, UsageError

pd = pytest.importorskip("pandas")
sparse = pytest.importorskip("scipy.sparse")

NAMES = sorted({name for row in TABLE1 for name in row})
MATRIX = np.array([[name in row for name in NAMES] for row in TABLE1])
FRAME = pd.DataFrame(MATRIX, columns=NAMES)


@pytest.mark.parametrize(
    "make",
    [
        lambda: TABLE1_PATH,
        lambda: str(TABLE1_PATH),
        lambda: io.StringIO(TABLE1_PATH.read_text()),
        lambda: map(set, TABLE1),
        lambda: dict(enumerate(TABLE1)),
        lambda: pd.Series(TABLE1),
        lambda: pd.DataFrame({"basket": TABLE1}),
        lambda: pd.DataFrame([row + [None] * (6 - len(row)) for row in TABLE1]),
        lambda: FRAME,
        lambda: FRAME.astype(float).replace(0, np.nan),
        lambda: FRAME.astype("boolean"),
        lambda: FRAME.astype(pd.SparseDtype(bool, False)),
        lambda: pd.DataFrame(
            [(t, name) for t, row in enumerate(TABLE1) for name in row], columns=["order", "item"]
        ),
    ],
)
def test_kinds_of_data(make):
    assert mined(make(), 2, target="closed") == brute_force(TABLE1, 2, "closed")


@pytest.mark.parametrize(
    "convert",
    [
        np.asarray,
        lambda m: m.astype(np.float32),
        sparse.csr_matrix,
        sparse.csc_array,
        sparse.coo_array,
    ],
)
def test_the_items_of_an_array_are_its_column_numbers(convert):
    numbered = [[NAMES.index(name) for name in row] for row in TABLE1]
    assert mined(convert(MATRIX), 2) == brute_force(numbered, 2)


def test_a_sparse_matrix_is_never_made_dense():
    size = 1_000_000  # a terabyte, if dense
    matrix = sparse.coo_array(
        ([1] * 4, ([0, 0, size - 1, size - 1], [3, 7, 3, 7])), shape=(size, size)
    )
    assert mined(matrix, 2) == {frozenset({3, 7}): 2}


def test_an_open_instance_is_no_basket_file():
    with open(SAMPLES / "instance-1.opb") as file:
        assert mined(file) == mined(SAMPLES / "instance-1.opb") != {}


def test_a_doubt_about_a_file_is_a_warning_at_the_call(tmp_path):
    (tmp_path / "pairs.txt").write_text("1 5\n1 6\n2 5\n")
    with pytest.warns(UserWarning, match="input_format='long'") as caught:
        fim2opb.mine(tmp_path / "pairs.txt")
    assert caught[0].filename == __file__


def test_a_frame_of_attributes():
    frame = pd.DataFrame({"colour": ["red", "red", None, "blue"], "age": [1.5, 2, 30, 40]})
    assert mined(frame, 2, bins=2) == {
        frozenset({"colour=red", "age=1.5..2"}): 2,
        frozenset({"age=30..40"}): 2,
    }


def test_a_long_frame_keeps_its_labels():
    frame = pd.DataFrame({"who": [1, 1, 2, 2], "what": [10, 20, 10, 20]})
    assert mined(frame, 2, transaction_col="who", item_col="what") == {frozenset({10, 20}): 2}


def test_to_pandas_has_the_columns_of_mlxtend():
    frame = fim2opb.mine(FRAME, min_support=3).to_pandas()
    assert list(frame.columns) == ["support", "itemsets"]
    assert dict(zip(frame.itemsets, frame.support * 6, strict=True)) == brute_force(TABLE1, 3)
    assert list(fim2opb.mine(FRAME, 7).to_pandas().columns) == ["support", "itemsets"]


def test_transactions_of_an_itemset():
    (found,) = fim2opb.mine(TABLE1, 3, include="D", transactions=True)
    assert (found.items, found.frequency, found.transactions) == (("D", "H", "J"), 0.5, (3, 4, 5))


@pytest.mark.parametrize(
    ("given", "count"),
    [
        (0.07, 7),
        ("7%", 7),
        ("0.07", 7),
        ("7.01%", 8),
        (1, 1),
        ("1", 1),
        (1.0, 100),
        ("1.0", 100),
        (1e-5, 1),
        (np.int64(12), 12),
        (np.float32(0.07), 7),
        (Fraction(1, 3), 34),
        (None, 10),
    ],
)
def test_thresholds_are_exact(given, count):
    assert f"minimum support {count} " in fim2opb.mine([["a"]] * 100, given).summary


@pytest.mark.parametrize("given", [0, "0%", 0.0, -1, 1.5, "101%", "many", float("nan"), True, ""])
def test_bad_thresholds(given):
    with pytest.raises(UsageError, match="min_support"):
        fim2opb.mine(TABLE1, given)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ([], "no transactions"),
        (["ab", "c"], "not a list of items"),
        (7, "is no data"),
        ([[["a"]]], "unhashable"),
        (np.array([[0, 2]]), "has 2 in row 0"),
        (np.zeros(3), "two-dimensional"),
        (pd.DataFrame(), "no rows"),
    ],
)
def test_bad_data(data, message):
    with pytest.raises(InputError, match=message):
        fim2opb.mine(data)


def test_a_misspelt_keyword():
    with pytest.raises(UsageError, match="Did you mean 'max_size'"):
        fim2opb.mine(TABLE1, max_sise=2)


def run_python(code):
    return subprocess.run(
        [sys.executable, "-c", code, TABLE1_PATH], capture_output=True, text=True, timeout=100
    )


def test_without_the_extension_pysat_takes_over():
    done = run_python(
        "import sys; sys.modules['fim2opb._native'] = None\n"
        "sys.argv[1:] = ['enumerate', sys.argv[1], '-s', '3', '--sort']\n"
        "from fim2opb.__main__ import main; main()"
    )
    assert done.stdout == "A N (3)\nE N (3)\nH N (3)\nD H J (3)\n"
    assert "no native solver" in done.stderr


def test_the_main_job_imports_no_heavy_library():
    done = run_python(
        "import sys; from fim2opb.cli.app import run; run(['enumerate', sys.argv[1], '--count'])\n"
        "print({'pandas', 'pysat', 'rich', 'jinja2', 'psutil', 'scipy', 'numpy.ma'} & "
        "set(sys.modules))"
    )
    assert done.stdout.splitlines()[-1] == "set()"


def test_python_never_imports_typer():
    done = run_python(
        "import sys, fim2opb, fim2opb.plugins; fim2opb.rules(sys.argv[1], solver='pysat').count()\n"
        "fim2opb.compile(sys.argv[1]); print('typer' in sys.modules)"
    )
    assert done.stdout == "False\n"


def test_an_iterator_left_open_does_not_spoil_the_exit():
    done = run_python(
        "import fim2opb; it = iter(fim2opb.mine([range(99)], 1, target='all')); next(it)"
    )
    assert (done.returncode, done.stderr) == (0, "")
