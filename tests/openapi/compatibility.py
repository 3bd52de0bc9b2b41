"""Finds the changes between two sets of promises that would break a caller.

Whatever was accepted must still be, and whatever is answered must be something that could be
answered before. A new field, a new choice and a new member of a union of objects are additions.
"""

import math

_WITHIN = ("items", "additionalProperties", "propertyNames")
# Each bound, with the sign that makes it an upper one, and its exclusive twin.
_BOUNDS = {
    "maximum": (1, "exclusiveMaximum"),
    "minimum": (-1, "exclusiveMinimum"),
    **{f"max{size}": (1, None) for size in ("Items", "Length", "Properties")},
    **{f"min{size}": (-1, None) for size in ("Items", "Length", "Properties")},
}
_KNOWN = {"type", "enum", "exclusiveMaximum", "exclusiveMinimum", *_WITHIN, *_BOUNDS}


def breaks(old, new):
    """A line for each broken promise."""
    sent = _sent(old)
    gone = old.keys() - new.keys()
    found = [f"{key}: removed" for key in sorted(gone) if _parent(key) not in gone]
    for key, now in new.items():
        if key in old:
            changes = _of_request if key in sent else _of_answer
            before, now = _spelt_out(old[key], old), _spelt_out(now, new)
            if before != now:
                found += [f"{key}: {change}" for change in changes(before, now)]
        elif now.get("required") and _parent(key) in sent:
            found.append(f"{key}: new, and required")
    return found


def _parent(key):
    return key.rpartition(" ")[0]


def _sent(promises):
    """The keys that describe requests. A model that an answer holds counts as one of them."""
    by_schema = {}
    for key in promises:
        by_schema.setdefault(key.split()[0], []).append(key)
    pending = [key for key in promises if " /" in key and not f"{key} -".split()[2].isdigit()]
    found = set()
    while pending:
        key = pending.pop()
        if key not in found:
            found.add(key)
            for name in _names(promises[key].get("is", ())):
                pending += by_schema.get(name, ())
    return found


def _names(forms):
    for form in forms:
        if isinstance(form, str):
            yield form
        else:
            yield from _names(inner for key in _WITHIN for inner in form.get(key, ()))


def _spelt_out(entry, promises):
    return entry | {"is": _expanded(entry.get("is", ()), promises)}


def _expanded(forms, promises):
    """Every form as a dict. Only records keep their names, and are compared field by field."""
    found = []
    for form in forms:
        if isinstance(form, dict):
            found.append(form | {k: _expanded(form[k], promises) for k in _WITHIN if k in form})
        elif form not in promises:
            found.append({"type": form})
        elif "record" in promises[form]:
            found.append({"type": "object", "name": form})
        else:
            found += _expanded(promises[form]["is"], promises)
    return found


def _of_request(before, now):
    if before.get("id") != now.get("id"):
        yield f"the operation id was {before['id']}"
    if (before.get("record"), now.get("record")) == ("open", "closed"):
        yield "unknown fields are now refused"
    if now.get("required") and not before.get("required"):
        yield "now required"
    elif not before.get("required") and before.get("default") != now.get("default"):
        yield f"the default was {before.get('default')}"
    if not _covers(now["is"], before["is"]):
        yield "accepts less"


def _of_answer(before, now):
    if before.get("required") and not now.get("required"):
        yield "no longer always there"
    if not _covers(before["is"], _without_additions(now["is"], before["is"])):
        yield "may hold something new"
    if lost := _choices(before["is"]) - _choices(now["is"]):
        yield f"lost {', '.join(sorted(map(str, lost)))}"


def _choices(forms):
    """The values of enums and the names of records, at any depth."""
    found = set()
    for form in forms:
        found |= {*form.get("enum", ()), form.get("name")} - {None}
        found |= _choices(inner for key in _WITHIN for inner in form.get(key, ()))
    return found


def _without_additions(forms, before):
    known = _choices(before)
    is_union = sum("name" in form for form in before) > 1
    kept = []
    for form in forms:
        if is_union and "name" in form and form["name"] not in known:
            continue
        changed = {
            key: _without_additions(form[key], [i for old in before for i in old.get(key, ())])
            for key in _WITHIN
            if key in form
        }
        if "enum" in form:
            changed["enum"] = [value for value in form["enum"] if value in known]
        kept.append(form | changed)
    return kept


def _covers(wide, narrow):
    """Whether every value that has one of the forms `narrow` has one of the forms `wide`."""
    singly = [
        form | ({"enum": [value]} if "enum" in form else {})
        for form in narrow
        for value in form.get("enum") or [None]
    ]
    return all(any(_holds(outer, inner) for outer in wide) for inner in singly)


def _holds(wide, narrow):
    if wide["type"] == "any":
        return True
    anything = [{"type": "any"}]
    return (
        wide["type"] in (narrow["type"], "number" if narrow["type"] == "integer" else None)
        and ("enum" not in wide or ("enum" in narrow and narrow["enum"][0] in wide["enum"]))
        and all(_limit(wide, bound) >= _limit(narrow, bound) for bound in _BOUNDS)
        and all(_covers(wide[key], narrow.get(key, anything)) for key in _WITHIN if key in wide)
        and all(wide[key] == narrow.get(key) for key in wide.keys() - _KNOWN)
    )


def _limit(form, bound):
    """The larger it is, the more it lets through."""
    sign, exclusive = _BOUNDS[bound]
    limits = [(sign * form[key], key == bound) for key in (bound, exclusive) if key in form]
    return min(limits, default=(math.inf, True))
