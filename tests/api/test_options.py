"""What is made from the options' declarations."""

import ast
import inspect
import re

import pytest
from support import ROOT, TABLE1

import fim2opb
from fim2opb.cli import python_reference
from fim2opb.cli.reference import reference_page
from fim2opb.queries.options import MineOptions
from fim2opb.spelling import with_flags, with_keywords


@pytest.mark.parametrize("name", ["mine", "rules", "patterns", "compile"])
def test_help_explains_every_keyword(name):
    function = getattr(fim2opb, name)
    keywords = inspect.signature(function).parameters
    assert {"data", "min_support", "where", "sheet"} <= keywords.keys()
    assert all(re.search(rf"(?m)^{keyword}\n    \S", function.__doc__) for keyword in keywords)
    assert not re.search("--[a-z]", function.__doc__)


@pytest.mark.parametrize(
    ("marked", "flags", "keywords"),
    [
        ("`--min-size` or `-k`", "--min-size or -k", "min_size or k"),
        ("`--solver a or b`", "--solver a or b", "solver='a' or 'b'"),
        ("`--jobs 1`, `--no-split`", "--jobs 1, --no-split", "jobs=1, split=False"),
        ("`--header true`", "--header", "header=True"),
        ("`-o FILE|a path`", "-o FILE", "a path"),
        ("`fim2opb info` on --x", "`fim2opb info` on --x", "`fim2opb info` on --x"),
    ],
)
def test_the_two_spellings(marked, flags, keywords):
    assert (with_flags(marked), with_keywords(marked)) == (flags, keywords)


def test_errors_name_keywords_and_leave_users_text_alone():
    with pytest.raises(fim2opb.UsageError, match=r"^min_size is above max_size, so"):
        fim2opb.mine(TABLE1, min_size=3, max_size=2)
    with pytest.raises(fim2opb.InputError, match="no item '--min-size'"):
        fim2opb.mine(TABLE1, include="--min-size")
    with pytest.raises(fim2opb.UsageError, match=r"no search='cmg'\. Use solver='pysat'\."):
        fim2opb.mine(TABLE1, solver="native", search="cmg")


def test_no_message_outside_the_command_line_has_an_unmarked_flag():
    flags = "|".join(name.replace("_", "-") for name in MineOptions.declared)
    unmarked = [
        (path.name, node.value)
        for path in (ROOT / "fim2opb").rglob("*.py")
        if path.parent.name != "cli" and path.name != "spelling.py"
        for node in ast.walk(ast.parse(path.read_text()))
        if isinstance(node, ast.Constant) and isinstance(node.value, str)
        if re.search(rf"(?<!`)--(no-)?({flags})(?![\w=`-])", node.value)
    ]
    assert unmarked == []


def test_the_reference_page_is_up_to_date():
    assert (ROOT / "docs" / "options.md").read_text() == reference_page(), "run `make docs`"


def test_the_python_page_is_up_to_date_and_names_all_that_is_public():
    page = (ROOT / "docs" / "python.md").read_text()
    assert page == python_reference.reference_page(), "run `make docs`"
    assert [
        name for name in fim2opb.__all__ + fim2opb.where.__all__ if f"`{name}" not in page
    ] == []
