"""What people see: tables, advice, previews and frames."""

import os
import re
import subprocess
import warnings

import pytest
from support import FIM2OPB, ROOT, TABLE1, cli, posix_only, random_rows, write_rows

import fim2opb
from fim2opb.queries import advice, delivery, results

ORDERS = ROOT / "examples" / "orders.csv"
READ = {"transaction_col": "order_id", "item_col": "product"}
VAST = [[f"i{k}" for k in range(60)]] * 2


@pytest.fixture(autouse=True)
def _patience(monkeypatch):
    """So that a busy machine changes nothing."""
    monkeypatch.setattr(advice, "_SECONDS", 100)
    monkeypatch.setattr(results, "PREVIEW_SECONDS", 100)


def on_a_terminal(*arguments, columns):
    import termios

    screen, device = os.openpty()
    termios.tcsetwinsize(device, (24, columns))
    subprocess.run([*FIM2OPB, *map(str, arguments), "-q"], stdout=device, check=True, timeout=100)
    text = os.read(screen, 4000).decode()
    os.close(screen)
    os.close(device)
    return text.splitlines()


@posix_only
def test_rules_on_a_terminal_are_a_table(tmp_path):
    rows = ["日本茶,a long name,another long name", "\x1b[2J,x"] * 2
    (tmp_path / "d.csv").write_text("\n".join(rows) + "\n")
    query = ("rules", tmp_path / "d.csv", "-s", 2, "--input-format", "basket", "--no-header")
    sides = ("--consequent-from", "x", "--consequent-from", "日本茶", "--sort-by", "p_value")
    assert on_a_terminal(*query, *sides, columns=72) == [
        "antecedent           consequent  support  confidence   lift  p_value",
        '"\\u001b[2J"          x                 2       1.000  2.000    0.167',
        "a long name          日本茶            2       1.000  2.000    0.167",
        "a long name,         日本茶            2       1.000  2.000    0.167",
        "  another long name",
        "another long name    日本茶            2       1.000  2.000    0.167",
    ]
    assert on_a_terminal(*query, "--format", "csv", columns=72)[0].startswith("antecedent,")


def test_itemsets_and_sets_as_tables(tmp_path):
    fim2opb.mine(TABLE1, 4, sort=True, transactions=True).write(tmp_path / "out", "table")
    assert (tmp_path / "out").read_text().splitlines()[:2] == [
        "items  support  frequency  transactions",
        "N            5      0.833  1, 2, 4, 5, 6",
    ]
    assert fim2opb.patterns([["a"], ["b"]], 2, 1).write(tmp_path / "out", "table") == 1
    assert (tmp_path / "out").read_text() == "P1  support  P2  support\na         1  b         1\n"


def suggestions(message):
    """Each as keywords, with the number of results that it promises."""
    for options, count in re.findall(r"((?:\w+=\S+ )+)gives ([\d,]+)", message):
        pairs = (option.split("=") for option in options.split())
        yield {name: value.strip("'") for name, value in pairs}, int(count.replace(",", ""))


@pytest.mark.parametrize(
    "options",
    [{}, {"min_support": "30%"}, {"min_support": 12, "min_lift": 90}, {"consequent": "limes"}],
    ids=str,
)
def test_no_rules_come_with_thresholds_that_give_some(options):
    shown = repr(fim2opb.rules(ORDERS, **READ, **options))
    assert shown.startswith("0 rules. ")
    assert list(suggestions(shown))
    for changes, count in suggestions(shown):
        assert fim2opb.rules(ORDERS, **READ, **options | changes, limit=1000).count() == count > 0


@pytest.mark.parametrize(
    ("options", "cause", "counted"),
    [
        ({"min_support": "90%"}, "the most frequent item has support", {}),
        ({"min_size": 4, "target": "closed"}, "Nothing matches", {}),
        ({"min_support": "20%"}, "single items only", {"min_size": 2}),
    ],
)
def test_empty_and_trivial_lists_of_itemsets_name_a_threshold(options, cause, counted):
    shown = repr(fim2opb.mine(ORDERS, **READ, **options))
    ((changes, count),) = suggestions(shown)
    assert cause in shown
    assert fim2opb.mine(ORDERS, **READ, **options | changes | counted).count() == count > 0


def test_a_condition_that_drops_every_rule_is_named():
    query = {"min_support": "2%", **READ}
    shown = repr(fim2opb.rules(ORDERS, having="lift > 500", **query))
    assert f"having drops all of {fim2opb.rules(ORDERS, **query).count()} rules" in shown


def test_the_command_line_gives_the_advice():
    assert re.search(
        r"\n0 rules; .* --min-support \S+ .*gives \d+ rule", cli("rules", ORDERS).stderr
    )


def test_a_vast_list_is_announced_once_and_early(tmp_path):
    query = ("enumerate", write_rows(tmp_path / "d", VAST), "--target", "all", "-o", os.devnull)
    with subprocess.Popen([*FIM2OPB, *map(str, query)], stderr=subprocess.PIPE, text=True) as run:
        try:
            notice = next(line for line in run.stderr if "be vast" in line)
        finally:
            run.terminate()
        assert "vast" not in run.stderr.read()
    assert re.search("--count .* --top N .* --target closed or maximal", notice)


@pytest.mark.parametrize("function", [fim2opb.mine, fim2opb.rules])
def test_a_frame_warns_before_it_fills_the_memory(monkeypatch, function):
    pytest.importorskip("pandas")
    monkeypatch.setattr(delivery, "_VAST", 10)
    with warnings.catch_warnings(action="error"):
        with pytest.raises(UserWarning, match=r"vast.* count\(\) .* top=N"):
            function(VAST, 2, target="all").to_pandas()
        assert len(function(VAST, 2, target="all", limit=50).to_pandas()) == 50


def test_previews_run_no_vast_search_and_leave_nothing(tmp_path, monkeypatch):
    found = fim2opb.mine(VAST, 2, target="all", stats=tmp_path / "s", checkpoint=tmp_path / "c")
    assert "10 frequent itemsets, and there are more" in repr(found)
    assert found._repr_html_().count("<tr>") == 11
    assert "10 rules, and there are more" in repr(fim2opb.rules(VAST, 2))
    monkeypatch.setattr(results, "PREVIEW_SECONDS", 0.1)
    assert "too slow to preview" in fim2opb.rules(VAST, 2, top=3)._repr_html_()
    assert list(tmp_path.iterdir()) == []


def test_names_stay_text_in_a_notebook():
    found = fim2opb.rules([["<b>", "&"]], 1)
    for page in (found._repr_html_(), found.head()._repr_html_()):
        assert "&lt;b&gt;" in page
        assert "<b>" not in page


def test_head():
    rows = random_rows(1, 7, 20)
    for found in (fim2opb.mine(rows, 2, sort=True), fim2opb.rules(rows, 2, sort_by="lift")):
        every = list(found)
        assert [found.head(), found.head(0), found.head(10**6)] == [every[:5], [], every]
    assert len(fim2opb.mine(VAST, 2, target="all", limit=4).head(9)) == 4
    assert [len(patterns) for patterns in fim2opb.patterns(rows, 2, 2).head(3)] == [2, 2, 2]
    with pytest.raises(fim2opb.UsageError, match="whole number"):
        found.head(-1)


def test_an_itemset_is_a_collection():
    (itemset,) = fim2opb.mine([["a", "b"]], 1)
    assert (len(itemset), "a" in itemset, "c" in itemset, list(itemset)) == (
        2,
        True,
        False,
        ["a", "b"],
    )


@pytest.mark.parametrize("rows", [TABLE1, [[1, 2], [1, 2], [3]], [["a"], ["b"]]], ids=len)
def test_polars_gets_what_pandas_gets(rows):
    pytest.importorskip("pandas")
    pytest.importorskip("polars")
    for found in (
        fim2opb.mine(rows, 2, sort=True, transactions=True),
        fim2opb.rules(rows, 2, sort=True, measures="p_value"),
        fim2opb.patterns(rows, 2, 2, target="all", jobs=1),
    ):
        columns = found.to_polars().to_dict(as_series=False)
        for title in columns.keys() & {"itemsets", "antecedents", "consequents"}:
            columns[title] = list(map(frozenset, columns[title]))
        assert list(columns.items()) == list(found.to_pandas().to_dict("list").items())
