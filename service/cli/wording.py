"""Puts what the solvers say to callers of the API into the terms of the command line."""

import re

from service.cli.flags import OF_LOGS, flag_of

# Not a path in quotes, which is one that the server was asked for.
_ROUTE = re.compile(
    r"(?<![\w/\"])/v1/(?:logs/)?(solve|simulate|compare|replay|sweep|plan|fit|methods)\b"
)
_SWITCH = re.compile(r'(?<=[Aa]dd )"(verify|curve)": true')
_MODEL = re.compile(r"(?<![\w/])(/solve|/simulate)?/model(?=/)")

_OPTION = "|".join(OF_LOGS)
_IN_QUERY = re.compile(rf"`({_OPTION})` in the query")
_ASSIGNED = re.compile(rf"(?<=[ (])({_OPTION})=(?=(\w)?)")
_QUOTED = re.compile(r"`((?<=with `)arrival|(?<=with `)service|start|end|date_order|timezone)`")
_LOG_PHRASES = {
    " to the query": "",
    "in the query": "by flag",
    "the query": "flags",
    "The body": "The file",
    " as the body itself": "",
}


def of_commands(text: str, operation: str) -> str:
    """Commands in place of routes, and flags in place of a query."""
    text = _ROUTE.sub(r"`sojourn \1`", text).replace("see `errors`", "see --json")
    if operation == "solve":
        return _SWITCH.sub(r"--\1", text)
    if operation.startswith("logs/"):
        text = _ASSIGNED.sub(lambda found: flag_of(found[1]) + " " * bool(found[2]), text)
        for option in (_IN_QUERY, _QUOTED):
            text = option.sub(lambda found: flag_of(found[1]), text)
        for theirs, ours in _LOG_PHRASES.items():
            text = text.replace(theirs, ours)
    return text


def of_bare_model(text: str) -> str:
    """With pointers that begin at the model."""
    return _MODEL.sub("", text)
