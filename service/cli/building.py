"""Makes each command's request from its files and flags."""

from pathlib import Path
from typing import Any

from service.cli.errors import Failure, Misuse
from service.cli.flags import OF_LOGS, Flags, assignment, bounds_of, flag_of, value_of, values_of
from service.cli.reading.log_or_request import is_log
from service.cli.reading.source import Source, pointer_to
from service.cli.request import Request

_OF_MODELS = {"kind", "arrivals", "stations", "matrix", "transitions", "birth_rates"}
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
_OF_SIMULATIONS = ("seed", "replications", "customers", "duration", "warmup", "confidence")


def solve(flags: Flags, most_bytes: int | None) -> Request:
    return _with_fields(_of_model("solve", Source(flags.take("file"), most_bytes)), flags)


def simulate(flags: Flags, most_bytes: int | None) -> Request:
    return _with_fields(_of_model("simulate", Source(flags.take("file"), most_bytes)), flags)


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
    for name, end in (("at_most", "max"), ("at_least", "min")):
        for text in flags.each(name):
            _add_target(request, flag_of(name), text, end)
    if "targets" not in request.body:
        raise Misuse("Give a target, such as --at-most mean_wait=0.1, or `targets` in the file.")
    return _with_fields(request, flags, verb)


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
    if meant != operation:
        raise Failure(f"{source.name} holds a request for `sojourn {meant}`, not `{operation}`.")


def _of_model(operation: str, source: Source) -> Request:
    _require_not_another(operation, source)
    if _is_model(source.document):
        return Request(operation, {"model": source.document}, {"/model": source})
    return Request(operation, source.document, {"": source})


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
    if "model" in document or _is_model(document):
        if not document.keys().isdisjoint(("vary", "targets")):
            raise Failure(f"{source.name}: Beside `vary`, put the model under `solve`, as `model`.")
        inner = _of_model(verb, source)
        origins = {f"/{verb}{at}": origin for at, origin in inner.origins.items()}
        request = Request(operation, {verb: inner.body}, origins)
    else:
        if simulated and "solve" in document:
            raise Misuse(f"{source.name} says `solve`. Change that, or leave out --simulate.")
        verb = "simulate" if "simulate" in document else verb
        request = Request(operation, document, {"": source})
    for name in _OF_SIMULATIONS if verb == "solve" else ():
        if flags.take(name):
            raise Misuse(f"{flag_of(name)} is for a simulation. Add --simulate, or leave it out.")
    if verb == "simulate" and flags.take("method"):
        raise Misuse("--method is for solving, and this is a simulation. Leave it out.")
    return request, verb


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
    targets = request.body.setdefault("targets", [])
    if not isinstance(targets, list):
        raise Failure(f"{request.where('/targets')}: Must be a list.")
    request.origins[f"/targets/{len(targets)}"] = f"{flag} {text}"
    targets.append({"measure": measure, end: value_of(limit)})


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
