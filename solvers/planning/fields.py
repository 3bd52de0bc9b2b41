"""Fields of a model and measures of a result, by JSON Pointer (RFC 6901).

A station or a class may be named in place of its index. Errors blame the field `blame` of the
request, which is where the pointer was written.
"""

from collections.abc import Iterator, Mapping
from typing import Any

from solvers.model.errors import InvalidRequest, keys_of, pointer_to
from solvers.model.validation import echo, suggestion

Path = tuple[str | int, ...]

DEEPEST = 16
# Two ways to say one thing, of which a model takes one.
_RIVALS = {"rate": "mean", "mean": "rate", "scv": "std", "std": "scv"}
# In these maps, a key is a station's name whatever it looks like.
_BY_STATION = ("routing", "visits")
_ON_REQUEST = {
    "wait_percentiles": "percentiles",
    "response_time_percentiles": "percentiles",
    "wait_tail": "thresholds",
    "response_time_tail": "thresholds",
    "state_probabilities": "state_probabilities",
}


def steps(pointer: str, blame: str | None = None) -> list[str]:
    """The keys of a pointer, unescaped."""
    if not pointer.startswith("/") or pointer.count("/") > DEEPEST:
        raise InvalidRequest(
            f"{echo(pointer)} is not a JSON Pointer to a field. Begin with a slash, as in "
            '"/servers" or "/system/mean_wait".',
            pointer=blame,
        )
    return keys_of(pointer)


def locate(model: Mapping[str, Any], pointer: str, blame: str | None = None) -> Path:
    """The keys and indices that lead to a field, which may be absent so far."""
    path: list[str | int] = []
    holder: Any = model
    for step in steps(pointer, blame):
        if isinstance(holder, list):
            index = _index(holder, step, pointer_to(path), blame)
            path.append(index)
            holder = holder[index]
        elif holder is None or isinstance(holder, Mapping):
            path.append(step)
            holder = (holder or {}).get(step)
        else:
            raise InvalidRequest(
                f"{pointer_to(path)} is {echo(holder)}, which has no field {echo(step)}. "
                "Point at the whole value.",
                pointer=blame,
            )
    return tuple(path)


def with_field(
    model: Mapping[str, Any], pointer: str, value: Any, blame: str | None = None
) -> dict[str, Any]:
    """A model with one field set. It shares what is unchanged with `model`, which is left alone."""
    changed: dict[str, Any] = _replaced(model, locate(model, pointer, blame), value, None)
    return changed


def written_at(pointer: str) -> str:
    """Where the request holds a pointer to a field that varies."""
    return pointer_to(("vary", pointer))


def clashes(paths: Mapping[str, Path]) -> Iterator[tuple[str, str]]:
    """Each pointer that sets the same thing as an earlier one, and that one."""
    seen: dict[Path | None, str] = {}
    for pointer, path in paths.items():
        if earlier := seen.get(path) or seen.get(_rival(path)):
            yield pointer, earlier
        seen[path] = pointer


def _rival(path: Path) -> Path | None:
    """The field that says the same in another way, and goes when this one is set."""
    if path[-1] not in _RIVALS or (len(path) > 1 and path[-2] in _BY_STATION):
        return None
    return (*path[:-1], _RIVALS[str(path[-1])])


def measure(result: Mapping[str, Any], pointer: str, blame: str | None = None) -> float:
    """The number at a pointer into a result."""
    path: list[str | int] = []
    found: Any = result
    for step in steps(pointer, blame):
        place = pointer_to(path) or "The result"
        if isinstance(found, list):
            found = found[_index(found, step, place, blame)]
        elif isinstance(found, Mapping) and step in found:
            found = found[step]
        else:
            way_out = _way_out(step, found)
            raise InvalidRequest(f"{place} has no {echo(step)}. {way_out}", pointer=blame)
        path.append(step)
    if isinstance(found, bool) or not isinstance(found, int | float):
        inside = f" {suggestion('', found)}" if isinstance(found, Mapping) else ""
        raise InvalidRequest(f"{pointer} is {echo(found)}, not a number.{inside}", pointer=blame)
    return found


def _way_out(step: str, found: Any) -> str:
    if not isinstance(found, Mapping):
        return "Point at it alone."
    if step in _ON_REQUEST:
        return f"It needs `{_ON_REQUEST[step]}` in the request, and a method that can give them."
    return suggestion(step, found)


def _index(items: list[Any], step: str, place: str, blame: str | None) -> int:
    """A name comes before an index, as it does in a result."""
    names = [item.get("name") if isinstance(item, Mapping) else None for item in items]
    if step in names:
        return names.index(step)
    if step.isascii() and step.isdigit() and len(step) < 10 and int(step) < len(items):
        return int(step)
    known = [name for name in names if isinstance(name, str)]
    way_out = suggestion(step, known) if known else f"It holds {len(items)}, counted from 0."
    raise InvalidRequest(f"{place} has no {echo(step)}. {way_out}", pointer=blame)


def _replaced(holder: Any, path: Path, value: Any, held_as: str | int | None) -> Any:
    if not path:
        return value
    key, rest = path[0], path[1:]
    if isinstance(key, int):
        return [*holder[:key], _replaced(holder[key], rest, value, key), *holder[key + 1 :]]
    fields = dict(holder or {})
    fields[key] = _replaced(fields.get(key), rest, value, key)
    if key in _RIVALS and held_as not in _BY_STATION and not isinstance(fields[key], dict):
        fields.pop(_RIVALS[key], None)
    return fields
