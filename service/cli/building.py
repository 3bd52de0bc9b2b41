"""Makes each command's request from its files and flags."""

import re
from pathlib import Path
from typing import Any

from service.cli.errors import Failure, Misuse
from service.cli.flags import OF_LOGS, Flags, assignment, bounds_of, flag_of, limit_of, values_of
from service.cli.reading.log_or_request import is_log
from service.cli.reading.source import Source, pointer_to
from service.cli.request import Request

_OF_MODELS = {"kind", "arrivals", "service", "stations", "matrix", "transitions", "birth_rates"}
# A field that shows which command a request is for.
_COMMANDS = {
    "volumes": "staffing",
    "samples": "fit",
    "arrival_times": "replay",
    "interarrival_times": "replay",
    "models": "compare",
    "targets": "plan",
    "vary": "sweep",
}
# The lists that a result has only if a field asks for them, and an example of that field.
_QUESTIONS = {
    "percentiles": (r"/(wait|response_time)_percentiles/\d", "95"),
    "thresholds": (r"/(wait|response_time)_tail/\d", "0.5"),
}
_OF_SIMULATIONS = ("seed", "replications", "customers", "duration", "warmup", "confidence")


def solve(flags: Flags, most_bytes: int | None) -> Request:
    return _evaluation("solve", flags, most_bytes)


def simulate(flags: Flags, most_bytes: int | None) -> Request:
    return _evaluation("simulate", flags, most_bytes)


def compare(flags: Flags, most_bytes: int | None) -> Request:
    paths = flags.each("files")
    if len(set(paths)) < len(paths):
        raise Misuse("A file is named twice. Give each model once.")
    sources = [Source(path, most_bytes) for path in paths]
    if len(sources) == 1:
        wanted = "Give a file for each model, or one request with `models`."
        return _with_fields(_whole("compare", sources[0], wanted), flags)
    stems = [Path(source.name).stem for source in sources]
    request = Request("compare", {"models": {}})
    for name, source in zip(
        stems if len(set(stems)) == len(stems) else paths, sources, strict=True
    ):
        if not _is_model(source.document):
            raise Failure(
                f"{source.name} is not a bare model. Of several files, each holds a model alone: "
                "give the options as flags."
            )
        request.body["models"][name] = source.document
        request.origins[pointer_to(("models", name))] = source
    return _with_fields(request, flags)


def sweep(flags: Flags, most_bytes: int | None) -> Request:
    request, verb = _wrapping("sweep", flags, most_bytes)
    for pointer, text in _varied(request, flags, "servers=9..12").items():
        request.put(("vary", pointer), values_of(text), f"--vary {pointer}")
    return _with_fields(request, flags, verb)


def plan(flags: Flags, most_bytes: int | None) -> Request:
    request, verb = _wrapping("plan", flags, most_bytes)
    for pointer, text in _varied(request, flags, "servers=1..100").items():
        for end, value in zip(("min", "max"), bounds_of(text), strict=True):
            request.put(("vary", pointer, end), value, f"--vary {pointer}")
        request.origins[pointer_to(("vary", pointer))] = f"--vary {pointer}"
    if (goal := flags.text("goal")) is not None:
        request.put(("goal",), goal, "--goal")
    ends = {"at_most": "max", "at_least": "min"}
    targets = [(flag_of(name), text, ends[name]) for name in ends for text in flags.each(name)]
    _with_fields(request, flags, verb)
    for target in targets:
        _add_target(request, *target)
    if "targets" not in request.body:
        raise Misuse("Give a target, such as --at-most mean_wait=0.1, or `targets` in the file.")
    return request


def staffing(flags: Flags, most_bytes: int | None) -> Request:
    wanted = "Give a request with `interval`, `volumes`, `service` and `target`."
    return _with_fields(_whole("staffing", Source(flags.take("file"), most_bytes), wanted), flags)


def fit(flags: Flags, most_bytes: int | None) -> Request:
    return _log_or_whole("fit", flags, most_bytes, "Give a log, or a request with `samples`.")


def replay(flags: Flags, most_bytes: int | None) -> Request:
    wanted = "Give a log, or a request with `arrival_times` and `stations`."
    return _log_or_whole("replay", flags, most_bytes, wanted)


def methods(flags: Flags, most_bytes: int | None) -> Request:
    return Request("methods", {})


def _is_model(document: dict[str, Any]) -> bool:
    return "model" not in document and not _OF_MODELS.isdisjoint(document)


def _require_not_another(operation: str, source: Source) -> None:
    meant = next((_COMMANDS[name] for name in _COMMANDS if name in source.document), operation)
    # Flags may add the targets that make a plan of a sweep.
    if meant != operation and (meant, operation) != ("sweep", "plan"):
        raise Failure(f"{source.name} holds a request for `sojourn {meant}`, not `{operation}`.")


def _evaluation(operation: str, flags: Flags, most_bytes: int | None) -> Request:
    source = Source(flags.take("file"), most_bytes)
    _require_not_another(operation, source)
    return _with_fields(_of_model(operation, source, flags), flags)


def _of_model(operation: str, source: Source, flags: Flags) -> Request:
    if not _is_model(source.document):
        return Request(operation, source.document, {"": source})
    if stray := next((name for name in flags.left() if name in source.document), None):
        raise Failure(
            f"{source.place(f'/{stray}')}: This is not part of a model. Give {flag_of(stray)} "
            "instead, or put the model's fields under `model`."
        )
    return Request(operation, {"model": source.document}, {"/model": source})


def _whole(operation: str, source: Source, wanted: str) -> Request:
    _require_not_another(operation, source)
    if "kind" in source.document or "model" in source.document:
        raise Failure(f"{source.name} holds a model, which `{operation}` does not take. {wanted}")
    return Request(operation, source.document, {"": source})


def _with_fields(request: Request, flags: Flags, *under: str) -> Request:
    """Every flag that is left sets the field of its name."""
    for name in flags.left():
        if (value := flags.field(name)) is not None:
            request.put((*under, name), value, flag_of(name))
        elif not any(pointer_to(under).startswith(at) for at in request.origins):
            # A bare model has no room for this field, so a call for it is a call for the flag.
            request.origins[pointer_to((*under, name))] = flag_of(name)
    return request


def _wrapping(operation: str, flags: Flags, most_bytes: int | None) -> tuple[Request, str]:
    """A sweep or a plan, and whether it wraps `solve` or `simulate`."""
    source, simulated = Source(flags.take("file"), most_bytes), flags.take("simulate")
    document, verb = source.document, "simulate" if simulated else "solve"
    _require_not_another(operation, source)
    if "model" in document or _is_model(document):
        request = _wrapped(operation, verb, source, flags)
    else:
        if simulated and document.get("solve") is not None:
            raise Misuse(f"{source.name} says `solve`. Change that, or leave out --simulate.")
        verb = "simulate" if document.get("simulate") is not None else verb
        request = Request(operation, document, {"": source})
    for name in _OF_SIMULATIONS if verb == "solve" else ():
        if flags.take(name):
            raise Misuse(f"{flag_of(name)} is for a simulation. Add --simulate, or leave it out.")
    if verb == "simulate" and flags.take("method"):
        raise Misuse("--method is for solving, and this is a simulation. Leave it out.")
    return request, verb


def _wrapped(operation: str, verb: str, source: Source, flags: Flags) -> Request:
    """A sweep or a plan around a file that holds a model, or a request to solve or simulate."""
    if not source.document.keys().isdisjoint(("vary", "targets")):
        raise Failure(f"{source.name}: Beside `vary`, put the model under `{verb}`, as `model`.")
    inner = _of_model(verb, source, flags)
    if verb == "solve" and (found := [name for name in _OF_SIMULATIONS if name in inner.body]):
        raise Misuse(f"{source.place(f'/{found[0]}')}: This is for a simulation. Add --simulate.")
    origins = {f"/{verb}{at}": origin for at, origin in inner.origins.items()}
    return Request(operation, {verb: inner.body}, origins)


def _varied(request: Request, flags: Flags, example: str) -> dict[str, str]:
    pairs = [assignment("--vary", text, example) for text in flags.each("vary")]
    if len(dict(pairs)) < len(pairs):
        raise Misuse("--vary names a field twice. Keep one.")
    if not pairs and "vary" not in request.body:
        raise Misuse(
            f"Say what varies, such as --vary {example}. Or give a request with `vary`, beside "
            "`solve` or `simulate`."
        )
    if pairs and "vary" not in request.body:
        request.origins["/vary"] = "--vary"
    return dict(pairs)


def _add_target(request: Request, flag: str, text: str, end: str) -> None:
    measure, limit = assignment(flag, text, "mean_wait=0.1", under="/system")
    for name, (lists, example) in _QUESTIONS.items():
        if re.search(lists, measure) and _lacks(request.options, name):
            raise Misuse(f"{flag} {text}: Say which {name} to give, such as --{name} {example}.")
    targets = request.body.setdefault("targets", [])
    if not isinstance(targets, list):
        raise Failure(f"{request.where('/targets')}: Must be a list.")
    request.origins[f"/targets/{len(targets)}"] = f"{flag} {text}"
    targets.append({"measure": measure, end: limit_of(f"{flag} {text}", measure, limit)})


def _lacks(options: Any, name: str) -> bool:
    return isinstance(options, dict) and not options.get(name)


def _log_or_whole(operation: str, flags: Flags, most_bytes: int | None, wanted: str) -> Request:
    source = Source(flags.take("file"), most_bytes)
    query = {name: text for name in OF_LOGS if (text := flags.text(name)) is not None}
    if not is_log(source):
        for name in query:
            raise Misuse(f"{flag_of(name)} is for a log, and {source.name} holds a request.")
        return _with_fields(_whole(operation, source, wanted), flags)
    for name in flags.left():
        if flags.take(name):
            raise Misuse(f"{flag_of(name)} is for a request, and {source.name} is a log.")
    origins = {"": source.name} | {f"/{name}": flag_of(name) for name in OF_LOGS}
    return Request(f"logs/{operation}", {**query, "file": source.content}, {**origins})
