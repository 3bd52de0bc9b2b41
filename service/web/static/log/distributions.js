// The distributions that were fitted to a log's times, and how well one of them fits.

import { card, folded, note } from "../lib/dom.js";
import { percent } from "../lib/format.js";
import { warnings } from "../lib/prose.js";
import { recordTable } from "../lib/table.js";
import { COLOURS, chart, dots, line, titled } from "../pictures/chart.js";

const nameOf = ({ distribution }) => distribution.type.replaceAll("_", " ");

const COLUMNS = [
  { title: "Distribution", value: nameOf },
  { title: "Mean", kind: "time", value: ({ mean }) => mean },
  { title: "Variance ÷ mean²", kind: "count", value: ({ scv }) => scv },
  { title: "Largest gap (KS)", kind: "share", value: (fit) => fit.ks_statistic },
  { title: "AIC", kind: "count", value: ({ aic }) => aic },
];

/** `used` is the model's distribution for these times, if there is a model. */
export function distributionCard(title, sample, used, formats) {
  if (!sample?.fits?.length) return null;
  const inModel = sample.fits.find(({ distribution }) => distribution.type === used?.type);
  const fit = inModel ?? sample.fits[0];
  const role = inModel ? "The model uses" : "The best fit is";
  return card(title,
    fit.qq?.length > 0 && quantiles(title, fit, formats),
    note(`${role} the ${nameOf(fit)} distribution. The nearer the dots lie to the line, `,
      "the better it fits. Its share below any time is at most ",
      `${percent(fit.ks_statistic, 2)} off the log's.`,
      used?.type === "schedule" && " The model does not use it, but follows the changing rate."),
    warnings(sample.warnings),
    folded("All fits, best first", () => recordTable("fits", COLUMNS, sample.fits, formats)));
}

function quantiles(title, { qq }, formats) {
  const top = Math.max(...qq.flatMap(({ observed, fitted }) => [observed, fitted]));
  const scale = formats.scale("time", top);
  const scaled = (key) => qq.map((point) => point[key] * scale.factor);
  const ends = [0, top * scale.factor];
  return chart(`${title}: the log's quantiles against the fit's`, [
    { ...line("", ends, ends, COLOURS.faint, { width: 1, dash: "dash" }), hoverinfo: "skip" },
    dots("Quantile", scaled("fitted"), scaled("observed"), COLOURS.solve, { size: 6 }),
  ], {
    height: 230,
    showlegend: false,
    x: { title: titled("Fitted", scale) },
    y: { title: titled("In the log", scale) },
  });
}
