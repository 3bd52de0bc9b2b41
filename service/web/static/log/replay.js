// Plays a log's own customers through another number of servers.

import { card, h } from "../lib/dom.js";
import { plural } from "../lib/format.js";
import { countInput, field, typed } from "../lib/inputs.js";
import { questionForm } from "../lib/question.js";
import { provenance } from "../results/accuracy.js";
import { briefComparison } from "../results/comparison.js";

export function replayCard(fit, { file, query }, formats, signal) {
  const { servers = 1 } = fit.model;
  const count = countInput(servers.counts ? Math.max(...servers.counts) : servers,
    { required: true });
  const spots = () => [{ input: count, pointers: ["/servers"] }];
  const call = () =>
    ({ operation: "logs/replay", file, query: { ...query, servers: typed(count) } });
  const show = (result) => [
    provenance(result, {}, { text: "Right for these very customers, served as they arrive." }),
    briefComparison("replay", [
      { title: "In the log", set: result.observed },
      { title: `With ${plural(result.servers, "server")}`, set: result.system },
    ], formats),
  ];
  const fields = h("div", { class: "question" }, field("Servers in the replay", count));
  return card("The same customers, with other servers",
    questionForm({ fields, action: "Replay the log", call, spots, show, signal }));
}
