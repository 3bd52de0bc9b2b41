"""Which row is the header, and which column plays which part."""

from collections import defaultdict
from math import isnan
from typing import NamedTuple

from solvers.logs.reading import cells
from solvers.logs.reading.formats import Source, sources
from solvers.logs.reading.headers import Claim, claim_of, topics_of, words_of
from solvers.logs.reading.options import LogOptions
from solvers.model.errors import UnreadableLog

TIMES = ("arrival", "start", "end", "service")
_NAMEABLE = (*TIMES, "date")
_FLAGS = {"true", "false", "yes", "no", "y", "n", "0", "1"}
_ROWS_ABOVE_HEADER = 30


class Layout(NamedTuple):
    source: Source
    header_line: int
    """-1 if there is no header."""
    headers: list[str]

    def sample(self, column: int) -> list[str]:
        below = (row for line, row in self.source.head if line > self.header_line)
        return [text for row in below if column < len(row) and (text := cells.tidy(row[column]))]


def find_layout(options: LogOptions, warnings: list[str]) -> Layout:
    """Of all delimiters or sheets, and all rows near the top, the one most like a header."""
    named = [words_of(name) for role in _NAMEABLE if (name := getattr(options, role))]
    found = [_best_header(source, named) for source in sources(options.file)]
    if not found or not any(score[-1] for score, _ in found):
        raise UnreadableLog(
            "The file has no rows with times. Send a header and one row for each customer, as "
            "CSV, TSV, xlsx or JSON Lines."
        )
    layout = max(found, key=lambda pair: pair[0])[1]
    if layout.source.sheet and len(found) > 1:
        warnings.append(f"Of {len(found)} sheets, only {layout.source.sheet!r} was read.")
    return layout


def _best_header(source: Source, named: list[list[str]]) -> tuple[tuple[int, ...], Layout]:
    rows = [(line, row) for line, row in source.head if "".join(row).strip()]
    rows = rows[: _ROWS_ABOVE_HEADER + 5]
    values = [
        {column for column, cell in enumerate(row) if cells.is_value(cells.tidy(cell))}
        for _, row in rows
    ]
    filled = len(set().union(*values))
    width = max((len(row) for _, row in rows), default=0)
    best = (0, 0, 0, filled), Layout(source, -1, [str(n + 1) for n in range(width)])
    for at, (line, row) in enumerate(rows[:-1][:_ROWS_ABOVE_HEADER]):
        below = set().union(*values[at + 1 : at + 6]) - values[at]
        labels = [cell for column, cell in enumerate(row) if column in below and cells.tidy(cell)]
        if len(labels) <= len(values[at]):
            continue
        known = sum(words_of(label) in named or claim_of(label) is not None for label in labels)
        fits = len(row) >= len(rows[at + 1][1])
        score = (known * fits, len(labels) * fits, bool(values[at + 1]), filled)
        if score > best[0]:
            best = score, Layout(source, line, [cell.strip() for cell in row])
    return best


def find_roles(layout: Layout, options: LogOptions) -> dict[str, int]:
    """The column for each part: those that the query names, then those that headers suggest."""
    roles = {
        role: _named_column(layout, role, name)
        for role in _NAMEABLE
        if (name := getattr(options, role))
    }
    claims: dict[str, list[tuple[int, int]]] = defaultdict(list)
    for column in range(len(layout.headers)):
        if column not in roles.values() and (claim := _claim(layout, column)):
            claims[claim.role].append((claim.rank, column))
    if "arrival" not in roles and not claims["arrival"]:
        claims["arrival"] = _stand_in_for_arrival(claims, "start" in roles)
    if "date" not in roles and not claims["date"]:
        claims["date"] = claims["arrival_date"] or claims["start_date"]
    for role, claimants in claims.items():
        best = [column for rank, column in claimants if rank == min(claimants)[0]]
        if role in roles or role == "stamp":
            continue
        if len(best) == 1:
            roles[role] = best[0]
        elif best and role in _NAMEABLE:
            raise UnreadableLog(
                f"The {role} could be in any of {_listed(layout, best)}. Say which in the query, "
                f"as in {role}={layout.headers[best[0]]}.",
                pointer=f"/{role}",
            )
    return _needed(roles, layout)


def _stand_in_for_arrival(
    claims: dict[str, list[tuple[int, int]]], start_is_named: bool
) -> list[tuple[int, int]]:
    if claims["joined"] or claims["entry"]:
        return claims.pop("joined") or claims.pop("entry")
    # Beside "answered", a bare "start" is the start of the call.
    bare = [claim for claim in claims["start"] if claim[0] > 0]
    if bare and (start_is_named or len(bare) < len(claims["start"])):
        return bare
    return claims["stamp"]


def _needed(roles: dict[str, int], layout: Layout) -> dict[str, int]:
    if "arrival" in roles:
        roles.pop("gap", None)
    if "start" in roles and "arrival" in roles and "left" in roles:
        roles.pop("wait", None)
    if not roles.keys() & {"arrival", "service", "gap"} and not (
        "start" in roles and roles.keys() & {"end", "wait"}
    ):
        raise UnreadableLog(
            "No column is clearly the arrival or the service time. The columns are "
            f"{_listed(layout)}. Name them in the query: arrival=, start=, end= or service=.",
            pointer="/arrival",
        )
    return roles


def _claim(layout: Layout, column: int) -> Claim | None:
    """What the header claims, if the values under it bear that out."""
    header = layout.headers[column]
    claim, sample, topics = claim_of(header), layout.sample(column), topics_of(header)
    if claim is None or claim.role == "outcome":
        return claim
    if topics & {"abandon", "answer"} and sample and set(sample) <= _FLAGS:
        return Claim("outcome", 1)
    if claim.role == "end" and sample and set(sample) <= _FLAGS:
        return None
    values = [text for text in sample if cells.is_value(text)]
    if not values:
        # Hang-ups may be rare, and a column that says it holds times must not go unnoticed.
        expected = claim.role == "left" and not sample
        return claim if expected or (sample and claim.role == "arrival") else None
    if sum(_is_date(text, topics) for text in values) > 0.9 * len(values):
        return Claim(f"{claim.role}_date" if claim.role in TIMES[:3] else "date", 0)
    if claim.role in ("wait", "service") and (parts := cells.moment(values[0])):
        date, clock, _ = parts
        if date and not isnan(clock) and not date.startswith(("1899", "1900")):
            return Claim("joined" if claim.role == "wait" else "start", 2)
    return None if claim == Claim("stamp", 1) and ":" not in values[0] else claim


def _is_date(text: str, topics: set[str]) -> bool:
    if text.isdigit():
        return "date" in topics and len(text) in (5, 6, 8)
    parts = cells.moment(text)
    if parts is None or not parts[0]:
        return False
    return parts[1] == 0 if "date" in topics and not isnan(parts[1]) else isnan(parts[1])


def _named_column(layout: Layout, role: str, name: str) -> int:
    headers = list(enumerate(layout.headers))
    matches = (
        [column for column, header in headers if header == name]
        or [column for column, header in headers if words_of(header) == words_of(name)]
        or [column for column, _ in headers if str(column + 1) == name]
    )
    if len(matches) != 1:
        raise UnreadableLog(
            f"{'Several columns are' if matches else 'No column is'} called {name!r}. Set {role}= "
            f"to one of {_listed(layout)}, or to a column's number, counting from 1.",
            pointer=f"/{role}",
        )
    return matches[0]


def _listed(layout: Layout, columns: list[int] | None = None) -> str:
    chosen = columns or range(len(layout.headers))
    return ", ".join(repr(layout.headers[column][:60]) for column in chosen[:40])
