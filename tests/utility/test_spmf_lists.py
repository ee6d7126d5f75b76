"""`verify` on the lists that SPMF's utility miners write, and SPMF's files below a comment."""

import io

import pytest
from support import mined

import fim2opb

WHOLE = "1 2 3:10:5 3 2\n1 2:9:4 5\n2 3:7:1 6\n"
FLOATS = "1 2 3:10.6:5.1 3.3 2.2\n1 2:9.4:4.1 5.3\n2 3:7.3:1.1 6.2\n"
NAMES = "@ITEM=1=tea\n@ITEM=2=gin\n@ITEM=3=jam\n"
SHARES = "1 2  #SUP: 0.6666666666666666 #UTIL: 17\n2 3  #SUP: 0.6666666666666666 #UTIL: 12\n"


def verdict(data, listed, least=10):
    return fim2opb.verify(io.StringIO(data), io.StringIO(listed), min_utility=least)


@pytest.mark.parametrize(
    ("data", "listed", "right", "wrong"),
    [
        (
            WHOLE,
            "3 1 2 #UTIL: 10 #SUP: 1\n3 2 #UTIL: 12 #SUP: 2\n1 2 #UTIL: 17 #SUP: 2",
            "P: 1",
            "P: 3",
        ),
        (WHOLE, SHARES + "1 2 3  #SUP: 0.3333333333333333 #UTIL: 10\n", "0.33", "0.43"),
        (NAMES + WHOLE, "3 1 2 #UTIL: 10\n3 2 #UTIL: 12\n1 2 #UTIL: 17\n", "17", "18"),
        (
            NAMES + WHOLE,
            "jam tea gin #UTIL: 10\njam gin #UTIL: 12\ntea gin #UTIL: 17\n",
            "17",
            "18",
        ),
        (
            FLOATS,
            "3 1 2 #UTIL: 10.6\n3 2 #UTIL: 12.799999\n1 2 #UTIL: 17.8\n",
            "12.799999",
            "12.7999",
        ),
    ],
)
def test_a_right_list_is_verified_and_a_miscount_is_not(data, listed, right, wrong):
    assert verdict(data, listed)
    assert "miscounted" in str(verdict(data, listed.replace(right, wrong)))


def test_the_precision_of_floats_is_a_caveat():
    exact = "3 1 2 #UTIL: 10.6\n3 2 #UTIL: 12.8\n1 2 #UTIL: 17.8\n"
    assert "32-bit" not in str(verdict(FLOATS, exact))
    assert "32-bit" in str(verdict(FLOATS, exact.replace("12.8", "12.799999")))


def test_numbers_stand_for_named_items_without_utilities_too():
    assert fim2opb.verify(io.StringIO(NAMES + "1 2\n1 2 3\n"), io.StringIO("1 2 #SUP: 2\n"), 2)


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("comment", ["#note", "%note", "@note"])
@pytest.mark.parametrize("lines", [FLOATS, "<1> 1[2.5] 2[1] -1 <2> 3[1] -1 -2\n"])
def test_such_a_file_below_a_comment(comment, lines):
    assert mined(io.StringIO(f"{comment}\n{lines}"), 1) == {frozenset("123"): 1}
