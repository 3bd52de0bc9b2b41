"""YAML by the core schema of version 1.2, as plain JSON values.

PyYAML only parses here. Its own values follow version 1.1, in which 1e-3 is text, 010 is 8,
1:30 is 90 and `no` is false, and it lets a repeated key win.
"""

import math
import re
from collections.abc import Iterator
from typing import Any, NamedTuple

import yaml

MOST_DEPTH = 200
# Aliases of aliases can stand for billions of values.
MOST_REPEATED = 1_000_000

Path = tuple[str | int, ...]

_PARSER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_WORDS = {
    **dict.fromkeys(("", "~", "null", "Null", "NULL")),
    **dict.fromkeys(("true", "True", "TRUE"), True),
    **dict.fromkeys(("false", "False", "FALSE"), False),
}
_DECIMAL = re.compile(r"[-+]?[0-9]+")
_OTHER_BASE = re.compile(r"0o[0-7]+|0x[0-9a-fA-F]+")
_REAL = re.compile(r"[-+]?(\.[0-9]+|[0-9]+(\.[0-9]*)?)([eE][-+]?[0-9]+)?")
_NOT_FINITE = re.compile(r"[-+]?\.(inf|Inf|INF)|\.(nan|NaN|NAN)")
_CORE = "tag:yaml.org,2002:"
_TAGS = {
    "str": (str,),
    "int": (int,),
    "float": (int, float),
    "bool": (bool,),
    "null": (type(None),),
    "seq": (list,),
    "map": (dict,),
}


class NotYaml(Exception):
    """Its message names the cause and the way out."""

    def __init__(self, line: int, message: str) -> None:
        super().__init__(message)
        self.line = line


class _Anchored(NamedTuple):
    value: Any
    size: int
    depth: int


def read_yaml(text: str, lines: dict[Path, int] | None = None) -> Any:
    """The one document in a text. Keys are always text. `lines` gets the line of each value."""
    try:
        return _Builder(yaml.parse(text, _PARSER), lines).document()
    except yaml.MarkedYAMLError as error:
        raise _syntax_error(error, text) from None
    except yaml.reader.ReaderError as error:
        line = text.count("\n", 0, max(text.find(chr(error.character)), 0)) + 1
        raise NotYaml(line, "There is a control character here. Remove it.") from None


def _syntax_error(error: yaml.MarkedYAMLError, text: str) -> NotYaml:
    rows = text.splitlines()
    line = min(error.problem_mark.line + 1 if error.problem_mark else 1, len(rows))
    if re.match(r" *\t", rows[line - 1]):
        return NotYaml(line, "YAML is indented with spaces. Replace the tab.")
    if rows[line - 1].startswith("```"):
        return NotYaml(line, "Remove the lines that begin with ```.")
    begun = error.context_mark.line + 1 if error.context_mark else line
    for near in range(max(min(begun, line - 1), 1), line + 1):
        if re.search(r"^\s*\xa0|[:-]\xa0", rows[near - 1]):
            return NotYaml(near, "There is a no-break space here. Replace it with a plain one.")
    context = f" ({error.context} from line {begun})" * (begun < line)
    return NotYaml(line, f"This is not YAML: {error.problem}{context}.")


class _Builder:
    def __init__(self, events: Iterator[Any], lines: dict[Path, int] | None) -> None:
        self._events, self._lines = events, lines
        self._anchors: dict[str, _Anchored | None] = {}
        self._size = self._repeated = self._deepest = 0

    def document(self) -> Any:
        found = None
        for event in self._events:
            if isinstance(event, yaml.DocumentStartEvent):
                value = self._value(next(self._events), ())
                if found is not None and value is not None:
                    raise NotYaml(_line(event), "A second document begins here. Keep one.")
                found = found if value is None else value
        return found

    def _value(self, event: Any, path: Path) -> Any:
        if self._lines is not None:
            self._lines.setdefault(path, _line(event))
        if isinstance(event, yaml.AliasEvent):
            return self._alias(event, path)
        size, deepest = self._size, self._deepest
        self._size, self._deepest = size + 1, _checked_depth(len(path), event)
        if event.anchor:
            self._anchors[event.anchor] = None
        value = self._untagged(event, path)
        if event.tag not in (None, "!"):
            _require_tag(event, value)
        if event.anchor:
            depth = self._deepest - len(path)
            self._anchors[event.anchor] = _Anchored(value, self._size - size, depth)
        self._deepest = max(deepest, self._deepest)
        return value

    def _untagged(self, event: Any, path: Path) -> Any:
        if isinstance(event, yaml.ScalarEvent):
            return _scalar(event)
        if isinstance(event, yaml.MappingStartEvent):
            return self._mapping(path)
        items: list[Any] = []
        while not isinstance(event := next(self._events), yaml.SequenceEndEvent):
            items.append(self._value(event, (*path, len(items))))
        return items

    def _mapping(self, path: Path) -> dict[str, Any]:
        found: dict[str, Any] = {}
        lines: dict[str, int] = {}
        while not isinstance(event := next(self._events), yaml.MappingEndEvent):
            key, line = _key(event), _line(event)
            if key in found:
                raise NotYaml(line, f'The key "{key[:60]}" is on line {lines[key]} too. Keep one.')
            if self._lines is not None:
                self._lines[*path, key] = line
            found[key], lines[key] = self._value(next(self._events), (*path, key)), line
        return found

    def _alias(self, event: Any, path: Path) -> Any:
        if event.anchor not in self._anchors:
            raise NotYaml(_line(event), f"There is no &{event.anchor} above this alias.")
        if (anchored := self._anchors[event.anchor]) is None:
            raise NotYaml(_line(event), f"*{event.anchor} lies inside what it stands for.")
        self._size += anchored.size
        self._repeated += anchored.size
        self._deepest = max(self._deepest, _checked_depth(len(path) + anchored.depth, event))
        if self._repeated > MOST_REPEATED:
            raise NotYaml(_line(event), f"Aliases may repeat at most {MOST_REPEATED:,} values.")
        return _copy(anchored.value)


def _copy(value: Any) -> Any:
    """No part is shared, so a sweep that sets a field of one station leaves the others alone."""
    if isinstance(value, dict):
        return {key: _copy(item) for key, item in value.items()}
    return [_copy(item) for item in value] if isinstance(value, list) else value


def _line(event: Any) -> int:
    return event.start_mark.line + 1


def _checked_depth(depth: int, event: Any) -> int:
    if depth > MOST_DEPTH:
        raise NotYaml(_line(event), "This is nested far more deeply than any request.")
    return depth


def _key(event: Any) -> str:
    if not isinstance(event, yaml.ScalarEvent) or event.anchor:
        raise NotYaml(_line(event), "A key must be plain text.")
    if event.value == "<<" and not event.style:
        raise NotYaml(_line(event), "YAML 1.2 has no merge key (<<). Write the fields out.")
    return event.value


def _scalar(event: Any) -> Any:
    text: str = event.value
    if event.tag in ("!", _CORE + "str") or (event.style and not event.tag):
        return text
    if text in _WORDS:
        return _WORDS[text]
    is_real = _REAL.fullmatch(text)
    if _NOT_FINITE.fullmatch(text) or (is_real and not math.isfinite(float(text))):
        raise NotYaml(_line(event), f"{text[:60]} is not finite. Give a number, or leave it out.")
    if len(text) < 400 and _DECIMAL.fullmatch(text):
        return int(text)
    if len(text) < 200 and _OTHER_BASE.fullmatch(text):
        return int(text, 0)
    return float(text) if is_real else text


def _require_tag(event: Any, value: Any) -> None:
    if type(value) not in _TAGS.get(event.tag.removeprefix(_CORE), ()):
        tag = event.tag.replace(_CORE, "!!")
        raise NotYaml(_line(event), f"The tag {tag[:60]} cannot be used here. Remove it.")
