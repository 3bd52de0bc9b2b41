// Puts the page together: the model's editor and results, and the view of a log.

import { Editor } from "./editor/editor.js";
import { EXAMPLES, STARTER } from "./editor/examples.js";
import { gallery } from "./editor/gallery.js";
import { sharedText } from "./editor/share.js";
import { fill, switcher } from "./lib/dom.js";
import { offerKey } from "./lib/key.js";
import { logView } from "./log/view.js";
import { Results } from "./results/results.js";

const byId = (id) => document.getElementById(id);

const views = switcher({ model: "A model", log: "A log file" }, (view) => {
  byId("model-view").hidden = view !== "model";
  byId("log-view").hidden = view !== "log";
});
const editor = new Editor(byId("editor"), {
  onRun: run,
  onChange: () => results.compareWith(editor.fingerprint()),
  onExamples: showExamples,
});
const results = new Results(byId("results"), {
  onRun: run,
  onDiscard: showExamples,
  onErrors: (errors) => editor.showErrors(errors),
  onPlan: (values) => {
    editor.setInModel(values);
    run();
  },
});

function run(target) {
  const request = editor.request();
  if (request) results.run(request, editor.fingerprint(), target);
}

function open(request, target) {
  views.choose("model");
  editor.load(request);
  run(target ?? {});
}

function welcome(notice) {
  const toLog = () => views.choose("log", { focus: true });
  results.replace(gallery(EXAMPLES, { notice, onChoose: open, onLog: toLog }));
}

function showExamples() {
  welcome();
  results.reveal();
}

/** A link only fills the editor: its model could be hours of work. */
function followLink() {
  try {
    const text = sharedText();
    if (text === null) return;
    views.choose("model");
    editor.loadText(text);
    welcome("A shared model is in the editor. Look it over, then run it.");
  } catch {
    welcome("This link is damaged or cut short, so its model could not be opened.");
  }
}

fill(byId("views"), views.element);
offerKey(byId("key"));
logView(byId("log-view"), { onModel: open, onFile: () => views.choose("log") });
editor.resume(STARTER);
welcome();
followLink();
addEventListener("hashchange", followLink);
