"""Mistakes that no point of the grid escapes. These refuse the sweep, where others make a row."""

import itertools
import math
from collections.abc import Iterator, Sequence
from typing import NoReturn

from solvers.model.errors import Fault, InvalidRequest, SojournError, pointer_to
from solvers.model.request import SolveRequest
from solvers.model.simulate_request import SimulationOptions
from solvers.model.validation import echo, validate
from solvers.planning.fields import Path, clashes, written_at
from solvers.planning.sweep.grid import Grid, Point
from solvers.work import Work

Tried = Sequence[tuple[Point, Work | SojournError]]

# The values of these decide which other fields there are.
_SHAPING = ("kind", "type", "name", "scv", "std")


def require_valid_options(grid: Grid, tried: Tried) -> None:
    """Refuse what is wrong beside the model, both without it and with it at each point tried."""
    options = {name: value for name, value in grid.wrapped.items() if name != "model"}
    try:
        validate(SolveRequest if grid.verb == "solve" else SimulationOptions, options)
    except InvalidRequest as error:
        found = [each.faults if isinstance(each, SojournError) else [] for _, each in tried]
        if faults := [fault for fault in error.faults if all(fault in seen for seen in found)]:
            _refuse([_under(grid.verb, fault) for fault in faults])


def require_distinct_fields(grid: Grid, point: Point) -> None:
    for pointer, earlier in clashes(_paths(grid, point)):
        detail = f"This and {echo(earlier)} set the same thing. Keep one."
        _refuse([Fault(pointer=written_at(pointer), detail=detail)])


def require_known_names(grid: Grid, tried: Tried, most_tries: int) -> None:
    """Refuse a name that is unknown at the points tried, and in every shape of the model."""
    common = _unknown(grid, *tried[0])
    others = itertools.chain(tried[1:], _shapes(grid, tried[0][0], most_tries))
    for point, outcome in others if common else ():
        unknown = _unknown(grid, point, outcome)
        if not (common := {at: fault for at, fault in common.items() if at in unknown}):
            return
    if common and (len(tried) == grid.size or _count_shapes(grid) <= most_tries):
        _refuse(list(common.values()))


def attempt(grid: Grid, point: Point) -> Work | SojournError:
    try:
        return grid.work(point)
    except SojournError as error:
        return error


def _shaping(grid: Grid) -> dict[str, list[object]]:
    return {
        pointer: values
        for pointer, values in grid.vary.items()
        if grid.steps[pointer][-1] in _SHAPING or any(isinstance(v, dict | list) for v in values)
    }


def _count_shapes(grid: Grid) -> int:
    return math.prod(map(len, _shaping(grid).values()))


def _shapes(grid: Grid, start: Point, most: int) -> Iterator[tuple[Point, Work | SojournError]]:
    shaping = _shaping(grid)
    for values in itertools.islice(itertools.product(*shaping.values()), most):
        point = {**start, **dict(zip(shaping, values, strict=True))}
        yield point, attempt(grid, point)


def _unknown(grid: Grid, point: Point, outcome: Work | SojournError) -> dict[str, Fault]:
    """The names that a point does not know, by where the request holds them."""
    if not isinstance(outcome, InvalidRequest):
        return {}
    paths = _paths(grid, point)
    blamed = (_blame(grid.verb, paths, fault) for fault in outcome.faults)
    return {fault["pointer"]: fault for fault in blamed if fault}


def _blame(verb: str, paths: dict[str, Path], fault: Fault) -> Fault | None:
    at, detail = fault["pointer"], fault["detail"]
    if at.startswith("/vary/"):
        return fault
    if not (detail.startswith("There is no ") or "there is no such" in detail):
        return None
    for pointer, path in sorted(paths.items(), key=lambda item: -len(item[1])):
        varied = pointer_to(("model", *path))
        if f"{varied}/".startswith(f"{at}/") and echo(path[at.count("/") - 2]) in detail:
            return Fault(pointer=written_at(pointer), detail=detail)
        if f"{at}/".startswith(f"{varied}/"):
            return None
    return _under(verb, fault)


def _paths(grid: Grid, point: Point) -> dict[str, Path]:
    try:
        return grid.paths(point)
    except InvalidRequest:
        return {}


def _under(verb: str, fault: Fault) -> Fault:
    return Fault(pointer=f"/{verb}{fault['pointer']}", detail=fault["detail"])


def _refuse(faults: Sequence[Fault]) -> NoReturn:
    raise InvalidRequest(f"{faults[0]['pointer']}: {faults[0]['detail']}", faults=faults) from None
