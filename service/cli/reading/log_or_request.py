"""Tells a log from a request. Both may begin with a line that is a JSON object."""

import json
import re

from service.cli.reading.source import Source

_LOGS = (".csv", ".tsv", ".xlsx", ".xls", ".ods", ".jsonl", ".ndjson")
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_LISTS = "samples|stations|arrival_times|interarrival_times"
# A title above a table may read "samples: 200", but it does not open a list.
_FIELD = re.compile(
    rf"""^[ {{]*["']?(({_LISTS}|model)["']?[ ]*:[ \t]*([\[{{&#]|$)|kind: *(queue|network))""", re.M
)


def is_log(source: Source) -> bool:
    if source.suffix in (".yaml", ".yml"):
        return False
    if source.suffix in _LOGS or source.content.startswith(_WORKBOOKS):
        return True
    text = source.content.decode(source.encoding, errors="replace").replace("\r", "\n").strip()
    if text.startswith("{"):
        return _is_json_lines(text)
    if text.startswith("["):
        return not re.fullmatch(r"\[[-+.,\deE\s]*\]", text)
    return not (source.suffix == ".json" or _FIELD.search(text))


def _is_json_lines(text: str) -> bool:
    """A request is one object. If that is on one line, it has a list or a model in it."""
    first = text.partition("\n")[0]
    try:
        record = json.loads(first)
    except (ValueError, RecursionError):
        return False
    if len(first) < len(text):
        return True
    named = record.keys() & {"kind", "model", *_LISTS.split("|")}
    return not (named or any(isinstance(value, list) for value in record.values()))
