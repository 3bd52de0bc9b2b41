// JSON that remembers where each value stands in the text, and keeps numbers that a double cannot.

import { child, isObject, put } from "./pointer.js";

/** A number that JavaScript would change, kept as it was written. */
export class Verbatim {
  constructor(text) {
    this.text = text;
  }

  toString() {
    return this.text;
  }
}

export class JsonError extends Error {
  constructor(message, position) {
    super(message);
    this.position = position;
  }
}

const SPACE = /[ \t\r\n]*/y;
const NUMBER = /-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][-+]?\d+)?/y;
const STRING = /"(?:[^"\\\x00-\x1f]|\\["\\/bfnrt]|\\u[0-9a-fA-F]{4})*"/y;
const WORD = /true|false|null/y;
const DEEPEST = 100;

function number(text) {
  const value = Number(text);
  const rounded = /^-?\d+$/.test(text) && !Number.isSafeInteger(value);
  const vanished = value === 0 && /^[^eE]*[1-9]/.test(text);
  return rounded || vanished || !Number.isFinite(value) ? new Verbatim(text) : value;
}

/** A number as a person types it, such as "+.5" or "007"; undefined if it is none. */
export function readNumber(text) {
  const parts = /^(?:\+|(-))?(?=\.?\d)0*(\d*)(?:\.(\d*))?([eE][-+]?\d+)?$/.exec(text);
  if (!parts) return undefined;
  const [, sign = "", whole, fraction, power = ""] = parts;
  return number(`${sign}${whole || 0}${fraction ? `.${fraction}` : ""}${power}`);
}

/** Gives the `value`, and in `places` the start and end of each member by its JSON Pointer. */
export function parse(text) {
  const places = new Map();
  let at = 0;

  function take(pattern) {
    pattern.lastIndex = at;
    const found = pattern.exec(text)?.[0];
    at += found?.length ?? 0;
    return found;
  }

  function accept(mark) {
    take(SPACE);
    return text[at] === mark && ++at;
  }

  function expected(what) {
    const found = at < text.length ? JSON.stringify(text.slice(at, at + 12)) : "the end";
    throw new JsonError(`Expected ${what}, but found ${found}.`, at);
  }

  function members(closer, readMember) {
    if (accept(closer)) return;
    do {
      take(SPACE);
      readMember(at);
    } while (accept(","));
    if (!accept(closer)) expected(`a comma or ${closer}`);
  }

  function read(pointer, start, depth) {
    if (depth > DEEPEST) throw new JsonError("This is nested too deeply.", at);
    let value;
    if (accept("{")) {
      value = {};
      members("}", (from) => {
        const key = JSON.parse(take(STRING) ?? expected("a name in double quotes"));
        if (Object.hasOwn(value, key)) throw new JsonError(`"${key}" is given twice.`, from);
        if (!accept(":")) expected("a colon");
        put(value, key, read(child(pointer, key), from, depth + 1));
      });
    } else if (accept("[")) {
      value = [];
      members("]", (from) => value.push(read(child(pointer, value.length), from, depth + 1)));
    } else {
      const digits = take(NUMBER);
      if (digits) value = number(digits);
      else value = JSON.parse(take(STRING) ?? take(WORD) ?? expected("a value"));
    }
    places.set(pointer, [start, at]);
    return value;
  }

  const value = read("", 0, 0);
  take(SPACE);
  if (at < text.length) expected("the end");
  return { value, places };
}

const JSON_WORDS = { true: "true", false: "false", null: "null" };

/** Writes JSON, or with other `words` a Python literal. What fits in `width` takes one line. */
export function stringify(value, { width = Infinity, words = JSON_WORDS, step = "  " } = {}) {
  function write(item, indent, taken, room) {
    if (item instanceof Verbatim) return item.text;
    if (item === null || typeof item === "boolean") return words[item];
    if (typeof item !== "object") return JSON.stringify(item);
    const [open, close] = isObject(item) ? "{}" : "[]";
    const entries = Object.entries(item).filter(([, member]) => member !== undefined);
    const parts = (limit) => entries.map(([key, member]) => {
      const name = isObject(item) ? `${JSON.stringify(key)}: ` : "";
      return name + write(member, indent + step, name.length, limit);
    });
    const line = open + parts(Infinity).join(", ") + close;
    if (indent.length + taken + line.length < room || !entries.length) return line;
    const isSeries = Array.isArray(item) && item.every((member) => typeof member === "number");
    const lines = isSeries ? packed(parts(room), room - indent.length - step.length) : parts(room);
    return `${open}\n${lines.map((part) => indent + step + part).join(",\n")}\n${indent}${close}`;
  }
  return write(value, "", 0, width);
}

function packed(parts, room) {
  const lines = [];
  for (const part of parts) {
    const fits = lines.length && lines.at(-1).length + part.length + 3 <= room;
    lines.push(fits ? `${lines.pop()}, ${part}` : part);
  }
  return lines;
}

export const copy = (value) => parse(stringify(value)).value;
