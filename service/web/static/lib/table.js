// Tables. The screen shows rounded numbers in handy units, and CSV the service's own.

import { csvButton } from "./csv.js";
import { h, note } from "./dom.js";
import { markOf, plural } from "./format.js";

const MOST_ROWS = 200;

/** `rows` hold what is shown, the first cell naming the row. `csv` gives the rows to download. */
export function table(name, header, rows, csv) {
  const line = ([first, ...rest]) =>
    h("tr", {}, h("th", { scope: "row" }, first), rest.map((cell) => h("td", {}, cell)));
  return h("div", {},
    h("div", { class: "scroll", tabindex: 0, role: "group", "aria-label": `Table: ${name}` },
      h("table", {},
        h("thead", {}, h("tr", {}, header.map((title) => h("th", { scope: "col" }, title)))),
        h("tbody", {}, rows.slice(0, MOST_ROWS).map(line)))),
    h("div", { class: "tools" }, csvButton(name, csv)));
}

/** What a column may give for a record, and how CSV names it. */
export const PARTS =
  { value: "", halfWidth: ": half-width", lower: ": at least", upper: ": at most" };

/**
 * A row for each record. A column has a `title` and a `value(record)`, and may have other PARTS, a
 * `kind` of quantity, an `accuracy` or its own `text(record)`. Empty columns are left out.
 */
export function recordTable(name, columns, records, formats) {
  const partsOf = (column, record) =>
    Object.keys(PARTS).filter((part) => column[part]?.(record) != null);
  const used = columns.filter((column) => records.some((each) => partsOf(column, each).length));
  function shown(column, record) {
    const { kind, value, halfWidth, accuracy, text } = column;
    if (!partsOf(column, record).length) return "–";
    if (text) return text(record);
    if (!kind) return String(value(record));
    const options = { halfWidth: halfWidth?.(record) };
    return markOf(accuracy) + formats.write(kind, value(record), options);
  }
  function csv() {
    const plain = used.flatMap((column) => Object.keys(PARTS)
      .filter((part) => records.some((record) => column[part]?.(record) != null))
      .map((part) => [csvTitle(column, formats) + PARTS[part], column[part]]));
    return [
      plain.map(([title]) => title),
      ...records.map((record) => plain.map(([, value]) => value(record))),
    ];
  }
  const rows = records.slice(0, MOST_ROWS).map((record) => used.map((each) => shown(each, record)));
  return [
    table(name, used.map((column) => column.title), rows, csv),
    records.length > MOST_ROWS &&
      note(`These are the first ${MOST_ROWS} of ${plural(records.length, "row")}. CSV has all.`),
  ];
}

/** A file travels without the page's badges, so its titles say what is not exact. */
function csvTitle({ title, kind, accuracy }, formats) {
  const notes = [formats.plainUnit(kind), accuracy !== "exact" && accuracy].filter(Boolean);
  return notes.length ? `${title} (${notes.join("; ")})` : title;
}
