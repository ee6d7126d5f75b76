// Sorts and filters the report's table. It only moves and hides rows, and never writes markup.
"use strict";
const body = document.querySelector("tbody");
const headers = [...document.querySelectorAll("th")];
const titles = headers.map((header) => header.textContent.toLowerCase().replaceAll(" ", "_"));
const filter = document.getElementById("filter");
const isText = (cell) => cell.dataset.value === undefined;
const rows = [...body.rows].map((element) => {
  const cells = [...element.cells];
  return {
    element,
    values: cells.map((cell) =>
      isText(cell) ? cell.textContent : Number(cell.dataset.value.replace("inf", "Infinity"))),
    words: cells.filter(isText).map((cell) => cell.textContent).join("\n").toLowerCase(),
  };
});
const naturally = new Intl.Collator("en", { numeric: true }).compare;
const RELATIONS = {
  "<": (a, b) => a < b,
  "<=": (a, b) => a <= b,
  ">": (a, b) => a > b,
  ">=": (a, b) => a >= b,
  "=": (a, b) => a === b,
};

function sortBy(column) {
  const header = headers[column];
  const holdsText = header.classList.contains("text");
  const before = header.getAttribute("aria-sort");
  const rises = before ? before === "descending" : holdsText;
  const compare = holdsText ? naturally : (a, b) => (a > b) - (a < b);
  headers.forEach((each) => each.removeAttribute("aria-sort"));
  header.setAttribute("aria-sort", rises ? "ascending" : "descending");
  rows.sort((a, b) => (rises ? 1 : -1) * compare(a.values[column], b.values[column]));
  body.replaceChildren();
  body.append(...rows.map((row) => row.element));
}

// "milk lift > 2" keeps the rows that mention milk and have such a lift.
function applyFilter() {
  const tests = [];
  const comparison = /([a-z_-]+)\s*(<=|>=|<|>|=)\s*(-?[0-9.,]+(?:e[-+]?[0-9]+)?)(%?)/g;
  const rest = filter.value.toLowerCase().replace(comparison, (all, title, sign, digits, percent) => {
    const column = titles.indexOf(title);
    if (column < 0 || headers[column].classList.contains("text")) return all;
    const number = Number(digits.replaceAll(",", "")) / (percent ? 100 : 1);
    tests.push((row) => RELATIONS[sign](row.values[column], number));
    return " ";
  });
  for (const word of rest.split(/\s+/)) tests.push((row) => row.words.includes(word));
  let shown = 0;
  for (const row of rows) {
    row.element.hidden = !tests.every((test) => test(row));
    shown += !row.element.hidden;
  }
  const [some, all] = [shown, rows.length].map((count) => count.toLocaleString("en"));
  document.getElementById("shown").textContent = `${some} of ${all} rows. Click a title to sort.`;
}

headers.forEach((header, column) => header.addEventListener("click", () => sortBy(column)));
filter.addEventListener("input", applyFilter);
applyFilter();
