// Rows as CSV (RFC 4180) that a spreadsheet opens without running any of it.

import { button, h } from "./dom.js";

const FORMULA = /^[=+\-@\t\r]/;

function cell(value) {
  if (typeof value !== "string") return String(value ?? "");
  const text = FORMULA.test(value) ? `'${value}` : value;
  return /[",\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

const toCsv = (rows) => rows.map((row) => `${row.map(cell).join(",")}\r\n`).join("");

/** `rows` is a function that gives them, the header first. */
export function csvButton(name, rows) {
  function download() {
    // The byte order mark tells a spreadsheet that names are in UTF-8.
    const href = URL.createObjectURL(new Blob(["\ufeff", toCsv(rows())], { type: "text/csv" }));
    h("a", { href, download: `${name}.csv` }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
  }
  const element = button("Download CSV", download, "quiet");
  element.setAttribute("aria-label", `Download CSV: ${name}`);
  return element;
}
