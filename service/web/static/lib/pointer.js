// JSON Pointers (RFC 6901).

export const isObject = (value) =>
  value != null && Object.getPrototypeOf(value) === Object.prototype;

export const child = (pointer, key) =>
  `${pointer}/${String(key).replaceAll("~", "~0").replaceAll("/", "~1")}`;

export const parent = (pointer) => pointer.slice(0, pointer.lastIndexOf("/"));

export const keys = (pointer) =>
  pointer.split("/").slice(1).map((key) => key.replaceAll("~1", "/").replaceAll("~0", "~"));

export const within = (pointer, outer) => pointer === outer || pointer.startsWith(`${outer}/`);

/** A member, never one that is inherited: a station may be called "constructor". */
export const own = (holder, key) =>
  (holder != null && Object.hasOwn(holder, key) ? holder[key] : undefined);

/** Assignment that also works for the key "__proto__". */
export const put = (holder, key, value) =>
  Object.defineProperty(holder, key,
    { value, enumerable: true, writable: true, configurable: true });

export const get = (root, pointer) => keys(pointer).reduce(own, root);

/** Sets a member of an object that exists. Undefined removes it. */
export function set(root, pointer, value) {
  const [holder, key] = [get(root, parent(pointer)), keys(pointer).at(-1)];
  if (value === undefined) delete holder[key];
  else put(holder, key, value);
}

/** Sets each of `values`, which are by pointer. */
export function setAll(root, values) {
  for (const [pointer, value] of Object.entries(values)) set(root, pointer, value);
  return root;
}
