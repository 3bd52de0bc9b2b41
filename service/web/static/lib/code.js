// Dialogs that offer text to copy: a request as code, its answer, or a link.

import { button, dialog, h, note, switcher } from "./dom.js";
import { stringify } from "./json.js";
import { apiKey } from "./key.js";
import { asCurl, asPython } from "./snippets.js";

/** `texts` maps a title to a function that gives the text. */
export function copyDialog(title, explanation, texts) {
  const titles = Object.keys(texts);
  const area = h("textarea",
    { class: "code", readonly: true, "aria-label": "Text to copy", rows: titles[1] ? 16 : 5 });
  const status = h("span", { class: "note", role: "status" });
  function show(name) {
    area.value = texts[name]();
    status.textContent = "";
  }
  async function copy() {
    try {
      await navigator.clipboard.writeText(area.value);
      status.textContent = "Copied.";
    } catch {
      // Over plain HTTP, only localhost has the clipboard's API.
      area.select();
      status.textContent = document.execCommand("copy") ? "Copied." : "Press Ctrl+C to copy.";
    }
  }
  const tabs = titles[1] && switcher(Object.fromEntries(titles.map((name) => [name, name])), show);
  show(titles[0]);
  const box = dialog(title, note(explanation), tabs?.element, area, h("div", { class: "actions" },
    button("Copy", copy, "primary"), button("Close", () => box.close()), status));
}

export function codeButton(call, result) {
  const seed = call.operation === "simulate" ? result?.run.seed : undefined;
  const repeatable = seed === undefined ? call : { ...call, body: { ...call.body, seed } };
  const open = () => copyDialog(
    "This request as code",
    (call.file ? "Run it in the folder that holds the file. " : "") +
      "Any API key is read from SOJOURN_API_KEY.",
    {
      curl: () => asCurl(repeatable, Boolean(apiKey())),
      Python: () => asPython(repeatable),
      ...(result && { "Full answer": () => stringify(result, { width: 88 }) }),
    });
  return button("Copy as code", open, "quiet");
}
