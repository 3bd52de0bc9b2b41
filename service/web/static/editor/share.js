// Links that hold a request in their fragment, which a browser never sends to a server.

import { copyDialog } from "../lib/code.js";

const PREFIX = "#request=";
const LONG = 8000;

const pageUrl = () => location.origin + location.pathname;

export function offerLink(text) {
  const bytes = Array.from(new TextEncoder().encode(text), (byte) => String.fromCharCode(byte));
  const code = btoa(bytes.join("")).replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
  const link = pageUrl() + PREFIX + code;
  const caution = link.length > LONG ? " It is long, and some programs will cut it short." : "";
  copyDialog("Share this model", `The link holds the whole model, and no API key.${caution}`,
    { link: () => link });
}

/** The JSON in the page's address, or null. Throws if the link is damaged. */
export function sharedText() {
  if (!location.hash.startsWith(PREFIX)) return null;
  const code = location.hash.slice(PREFIX.length).replaceAll("-", "+").replaceAll("_", "/");
  const bytes = Uint8Array.from(atob(code), (character) => character.charCodeAt(0));
  return new TextDecoder("utf-8", { fatal: true }).decode(bytes);
}

/** Once the model is edited, the address no longer describes it. */
export function forgetLink() {
  if (location.hash) history.replaceState(null, "", pageUrl());
}
