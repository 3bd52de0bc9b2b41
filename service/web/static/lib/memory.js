// What survives a reload of this tab. Storage may be forbidden or full, and the page does without.

export function recall(name) {
  try {
    return sessionStorage.getItem(`sojourn.${name}`);
  } catch {
    return null;
  }
}

export function remember(name, text) {
  try {
    sessionStorage.removeItem(`sojourn.${name}`);
    sessionStorage.setItem(`sojourn.${name}`, text);
  } catch {
    // Nothing is kept, which is better than an older value.
  }
}
