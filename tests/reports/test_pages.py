"""HTML reports, as text and in headless Chromium."""

import html
import json
import os
import re
import shutil
import subprocess

import pytest
from support import TABLE1, random_rows

import fim2opb
from fim2opb.queries import reporting

HOSTILE = [
    "<script>document.title='run'</script>",
    '"><img src=x onerror="document.title=1">',
    "</title></svg>&amp;{{7*7}}",
    "\u202egnp",
]
# The page lets no further script run, so this one drives it from outside, in a frame.
DRIVER = """<iframe src="report.html"></iframe><pre></pre><script>
window.onload = () => {
  const page = frames[0].document, seen = {};
  const shown = () => [...page.querySelectorAll("tbody tr")].filter((row) => row.offsetHeight)
    .map((row) => [...row.cells].map((cell) => cell.textContent));
  const filtered = (text) => {
    page.querySelector("input").value = text;
    page.querySelector("input").dispatchEvent(new Event("input"));
    return shown();
  };
  seen.first = shown();
  seen.title = page.title;
  seen.elements = ["img", "script", ".bars rect", ".scatter circle", ".rule"]
    .map((selector) => page.querySelectorAll(selector).length);
  seen.labels = [...page.querySelectorAll(".bars title")].map((each) => each.textContent);
  page.querySelectorAll("th button")[2].click();
  seen.falling = shown();
  page.querySelectorAll("th button")[2].click();
  seen.rising = shown();
  seen.filtered = filtered("ONERROR support >= 10");
  seen.cleared = filtered("");
  document.querySelector("pre").textContent = JSON.stringify(seen);
};</script>"""


def in_chromium(folder):
    browser = shutil.which("chromium") or shutil.which("chromium-browser")
    if not browser and os.environ.get("CI") == "true":
        pytest.fail("chromium must be installed under CI")
    if not browser:
        pytest.skip("chromium is not installed")
    (folder / "driver.html").write_text(DRIVER)
    flags = """--headless --no-sandbox --disable-gpu --disable-dev-shm-usage --no-first-run
        --disable-background-networking --disable-component-update --allow-file-access-from-files
        --host-resolver-rules=MAP\t*\t~NOTFOUND --dump-dom"""
    command = [browser, *(f.replace("\t", " ") for f in re.split(r"[ \n]+", flags))]
    command += [f"--user-data-dir={folder / 'profile'}", (folder / "driver.html").as_uri()]
    dom = subprocess.run(command, capture_output=True, text=True, timeout=120, check=True).stdout
    return json.loads(html.unescape(re.search("<pre>(.*?)</pre>", dom, re.S)[1]))


def test_the_report_in_a_browser(tmp_path):
    names = dict(zip("abcd", HOSTILE, strict=True))
    rows = [[names.get(item, item) for item in row] for row in random_rows(1, 5, 30)]
    rules = fim2opb.rules(rows, 4, min_confidence=0.5, having="lift > 0.5")
    total = rules.write(tmp_path / "report.html")
    seen = in_chromium(tmp_path)

    def supports(rows):
        return [int(row[2]) for row in rows]

    assert seen["title"].startswith("Association rules of ")
    assert seen["elements"] == [0, 1, 5, total, 20]
    assert set(HOSTILE[:3]) < set(seen["labels"])
    assert [row[4] for row in seen["first"]] == sorted(
        (f"{r.lift:.3f}" for r in rules), reverse=True
    )
    assert supports(seen["rising"]) == sorted(rule.support for rule in rules)
    assert supports(seen["falling"]) == supports(seen["rising"])[::-1]
    wanted = [r for r in rules if r.support >= 10 and HOSTILE[1] in r.antecedent + r.consequent]
    assert 0 < len(wanted) == len(seen["filtered"]) < len(seen["cleared"]) == total


def page_of(found, folder):
    found.write(folder / "report.html")
    text = (folder / "report.html").read_text()
    assert not re.search(r"(src|href)=|url\(|@import", text), "the page must load nothing"
    return html.unescape(text)


def test_the_page_says_what_was_read_and_asked(tmp_path):
    found = fim2opb.mine(TABLE1, 3, target="closed", where="size > 1", stats=tmp_path / "private")
    page = page_of(found, tmp_path)
    for text in ("6 transactions", "--target closed", "--min-support 3", "--where 'size > 1'"):
        assert text in page
    assert "private" not in page
    assert page.count("<tr>") == found.count() + 1


@pytest.mark.parametrize("jobs", [1, 2])
def test_a_long_list_shows_its_best_and_says_so(tmp_path, monkeypatch, jobs):
    monkeypatch.setattr(reporting, "MOST_ROWS", 7)
    rows = random_rows(2, 8, 30)
    for found, measure, best in (
        (fim2opb.rules(rows, 2, non_redundant=True, jobs=jobs), "lift", "best by lift"),
        (fim2opb.mine(rows, 2, jobs=jobs), "frequency", "most frequent"),
    ):
        page, values = page_of(found, tmp_path), [getattr(each, measure) for each in found]
        shown = re.findall(r'data-value="([^"]*)">[^<]*</td></tr>', page)
        assert list(map(float, shown)) == sorted(values, reverse=True)[:7]
        assert re.search(rf"{len(values)} (rule|itemset)s\. .* the 7 {best}\.", page)


def test_an_empty_report_gives_advice(tmp_path):
    assert re.search(r"0 rules\..*--min-", page_of(fim2opb.rules(TABLE1, 6), tmp_path), re.S)


def test_a_stopped_search_says_so_in_its_report(tmp_path):
    found = fim2opb.rules([[f"i{k}" for k in range(60)]], 1, timeout=0.5)
    with pytest.raises(fim2opb.LimitReached):
        found.write(tmp_path / "report.html")
    assert "The search was stopped" in (tmp_path / "report.html").read_text()


def test_where_there_is_no_report(tmp_path):
    for found, cause in (
        (fim2opb.patterns(TABLE1, 2, 3), "sets of patterns"),
        (fim2opb.mine(TABLE1, 3, checkpoint=tmp_path / "saved"), "checkpoint"),
    ):
        with pytest.raises(fim2opb.UsageError, match=f"no html output .*{cause}"):
            found.write(tmp_path / "report.html")
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize("name", ["secret folder", "secret's"])
def test_a_report_names_files_without_their_folders(tmp_path, name):
    folder = tmp_path / name
    folder.mkdir()
    (folder / "sales.txt").write_text("a b\na b c\na c\n")
    (folder / "prices.csv").write_text("item,price\na,1\nb,2\nc,3\n")
    found = fim2opb.mine(
        folder / "sales.txt", 1, where="sum(price) <= 4", item_data=folder / "prices.csv"
    )
    found.write(tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text()
    assert "Read sales.txt as" in page
    assert "prices.csv" in page
    assert "secret" not in page
