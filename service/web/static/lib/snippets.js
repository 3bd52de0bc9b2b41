// A call as a curl command, and as a Python program. Neither holds the API key.

import { callUrl, serviceUrl } from "./api.js";
import { stringify } from "./json.js";

const PYTHON = { width: 84, step: "    ", words: { true: "True", false: "False", null: "None" } };
const KEYWORDS = new Set(
  ("and as assert async await break class continue def del elif else except finally for from " +
    "global if import in is lambda nonlocal not or pass raise return try while with yield")
    .split(" "));

const quoted = (text) => `'${text.replaceAll("'", "'\\''")}'`;

export function asCurl(call, needsKey) {
  const words = [`curl -sS ${quoted(callUrl(call))}`, "-H 'Prefer: wait=3600'"];
  if (needsKey) words.push('-H "Authorization: Bearer $SOJOURN_API_KEY"');
  const command = (...more) => [...words, ...more].join(" \\\n  ");
  if (call.file) return command(`--data-binary ${quoted(`@./${call.file.name}`)}`);
  // On standard input the body can be longer than an argument may. No line of JSON is "JSON".
  const start = command("-H 'Content-Type: application/json'", "--data-binary @- <<'JSON'");
  return `${start}\n${stringify(call.body, { width: 88 })}\nJSON`;
}

export function asPython(call) {
  const { model, ...others } = call.body ?? call.query ?? {};
  const first = call.file ? `Path(${JSON.stringify(call.file.name)})` : literal(model);
  const given = [first, ...Object.entries(others).map(keyword)].filter(Boolean);
  return [
    ...(call.file ? ["from pathlib import Path", ""] : []),
    "from sojourn_client import Client",
    "",
    `with Client(${JSON.stringify(serviceUrl().replace(/\/$/, ""))}) as sojourn:`,
    `    result = sojourn.${call.operation.replace("/", "_")}(`,
    ...given.map((text) => `${text},`.replace(/^/gm, "        ")),
    "    )",
    "print(result)",
  ].join("\n");
}

/** The escapes keep a name with a Unicode line break on one line. */
const literal = (value) =>
  value !== undefined &&
  stringify(value, PYTHON).replaceAll("\u2028", "\\u2028").replaceAll("\u2029", "\\u2029");

function keyword([name, value]) {
  if (value === undefined) return false;
  const plain = /^[a-z][a-z_]*$/.test(name) && !KEYWORDS.has(name);
  return plain ? `${name}=${literal(value)}` : `**${literal({ [name]: value })}`;
}
