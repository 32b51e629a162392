// Sorts the index by a column, and finds rows in it. Its rows lie in several tables, of which
// all but the first are folded; each change deals them out anew.
"use strict";
(() => {
  const bodies = [...document.querySelectorAll("tbody")];
  const rows = bodies.flatMap((body) => [...body.rows]), each = bodies[0].rows.length;
  const search = document.querySelector("#find input");
  const SECONDS = {s: 1, min: 60, h: 3600, d: 86400};
  const words = new Intl.Collator(undefined, {numeric: true});

  // A cell as a number: 12, 3.5%, <0.1% or 2 h 5 min. NaN for other text.
  function amount(text) {
    if (/^[<>]?[\d.]+%?$/.test(text)) {
      return parseFloat(text.replace(/[<>]/, "")) + ({"<": -0.01, ">": 0.01}[text[0]] ?? 0);
    }
    if (!/^([\d.]+ (s|min|h|d) ?)+$/.test(text)) return NaN;
    return [...text.matchAll(/([\d.]+) (\w+)/g)].reduce((sum, [, n, unit]) => sum + n * SECONDS[unit], 0);
  }

  function deal() {
    const wanted = search.value.toLowerCase();
    const shown = rows.filter((row) => row.textContent.toLowerCase().includes(wanted));
    bodies.forEach((body, index) => {
      body.replaceChildren(...shown.slice(index * each, (index + 1) * each));
      if (index) body.closest("details").hidden = !body.rows.length;
    });
  }

  // What is not known goes last, either way.
  function sort(heading) {
    const sign = heading.ariaSort === "ascending" ? -1 : 1, column = heading.cellIndex;
    const texts = new Map(rows.map((row) => [row, row.cells[column].textContent]));
    const amounts = new Map(rows.map((row) => [row, column ? amount(texts.get(row)) : NaN]));
    rows.sort((a, b) => (texts.get(a) === "-") - (texts.get(b) === "-") ||
      sign * (amounts.get(a) - amounts.get(b) || words.compare(texts.get(a), texts.get(b))));
    for (const other of document.querySelectorAll("th")) {
      other.ariaSort = other.cellIndex !== column ? null : sign > 0 ? "ascending" : "descending";
    }
    deal();
  }

  for (const heading of document.querySelectorAll("th")) {
    const button = document.createElement("button");
    button.append(...heading.childNodes);
    heading.append(button);
    heading.addEventListener("click", () => sort(heading));
  }
  search.addEventListener("input", deal);
  document.getElementById("find").hidden = false;
})();
