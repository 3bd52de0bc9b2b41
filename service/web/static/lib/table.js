// Tables. The screen shows rounded numbers in handy units, and CSV the service's own.

import { csvButton } from "./csv.js";
import { h, note } from "./dom.js";
import { plural } from "./format.js";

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

/**
 * A row for each record. A column has a `title` and a `value(record)`, and may have a `kind` of
 * quantity, a `halfWidth(record)` or its own `text(record)`. Empty columns are left out.
 */
export function recordTable(name, columns, records, formats) {
  const used = columns.filter((column) => records.some((record) => column.value(record) != null));
  function shown({ kind, value, halfWidth, text }, record) {
    if (value(record) == null) return "–";
    if (text) return text(record);
    if (!kind) return String(value(record));
    return formats.write(kind, value(record), { halfWidth: halfWidth?.(record) });
  }
  const plain = used.flatMap(({ title, kind, value, halfWidth }) => {
    const unit = formats.plainUnit(kind) && ` (${formats.plainUnit(kind)})`;
    const spread = halfWidth && records.some((record) => halfWidth(record) != null);
    return [[title + unit, value], ...(spread ? [[`${title}: half-width`, halfWidth]] : [])];
  });
  const csv = () => [
    plain.map(([title]) => title),
    ...records.map((record) => plain.map(([, value]) => value(record))),
  ];
  const rows = records.slice(0, MOST_ROWS).map((record) => used.map((each) => shown(each, record)));
  return [
    table(name, used.map((column) => column.title), rows, csv),
    records.length > MOST_ROWS &&
      note(`These are the first ${MOST_ROWS} of ${plural(records.length, "row")}. CSV has all.`),
  ];
}
