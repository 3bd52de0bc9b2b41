// The API key. It is asked for when the service wants one, and kept until the tab closes.

import { button, dialog, h, note } from "./dom.js";
import { field, form, submit } from "./inputs.js";
import { recall, remember } from "./memory.js";

let key = recall("key") ?? "";
let asking = null;
let changeButton = null;

export const apiKey = () => key;

export function offerKey(element) {
  changeButton = element;
  element.hidden = !key;
  element.addEventListener("click", () => ask("Enter another key, or none to forget this one."));
}

/** After a 401 to the key `tried`: whether there is now another. Calls share one dialog. */
export async function renewKey(tried) {
  if (key !== tried) return true;
  return ask(tried ? "The service did not accept that key." : "This service needs an API key.");
}

function ask(reason) {
  asking ??= new Promise((resolve) => {
    const input = h("input", { type: "password", autocomplete: "off", pattern: "[ -~]*" });
    const save = () => {
      key = input.value.trim();
      remember("key", key);
      changeButton.hidden = !key;
      box.close("saved");
    };
    const decline = button("Not now", () => box.close());
    const box = dialog("API key", note(reason), form(save,
      field("Key", input, "Kept in this tab only. Links and copied code never hold it."),
      h("div", { class: "actions" }, submit("Use this key"), decline)));
    box.addEventListener("close", () => {
      asking = null;
      resolve(box.returnValue === "saved");
    });
  });
  return asking;
}
