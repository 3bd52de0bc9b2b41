"""What the comparisons found, as the rows of a table and as a chart."""

import math
import statistics
from collections.abc import Sequence
from html import escape
from typing import NamedTuple

from benchmarks.harness import Comparison, Finding, Peer, answer, speed

HEADING = (
    "| Work | Per second | Sojourn | Peer | Its rate | Ratio (least to most) | Required |\n"
    "|---|---|---|---|---|---|---|"
)
TIMES = "\N{MULTIPLICATION SIGN}"

_LEFT, _WIDTH, _ROW = 400, 380, 24


class Row(NamedTuple):
    comparison: Comparison
    peer: Peer
    finding: Finding

    @property
    def ratio(self) -> float:
        return statistics.median(self.finding.ratios)

    @property
    def fast_enough(self) -> bool:
        return self.ratio >= (self.peer.at_least or 0)

    @property
    def line(self) -> str:
        comparison, peer, finding = self
        required = f"{peer.at_least:,g}{TIMES}" if peer.at_least else ""
        if not self.fast_enough:
            required += ": **short**"
        if not finding.agree:
            required += f" **answers differ**: {answer(finding.ours)}, {answer(finding.theirs)}"
        spread = f"{_figure(min(finding.ratios))} to {_figure(max(finding.ratios))}"
        cells = [comparison.name, comparison.unit, _figure(speed(finding.ours)), peer.name]
        cells += [_figure(speed(finding.theirs)), f"{_figure(self.ratio)}{TIMES} ({spread})"]
        return f"| {' | '.join(cells)} | {required} |"


def chart(rows: Sequence[Row]) -> str:
    """An SVG of each ratio with its spread, on a logarithmic scale."""
    decades = range(-1, math.ceil(math.log10(max(max(row.finding.ratios) for row in rows))) + 1)
    bottom = _ROW * (len(rows) + 1)

    def across(ratio: float) -> float:
        return round(_LEFT + _WIDTH * (math.log10(ratio) - decades[0]) / (len(decades) - 1), 1)

    marks = [
        '<rect width="100%" height="100%" fill="white"/>',
        _text(_LEFT, 14, "Speed over the peer's, with its spread. A red mark is the aim.", "start"),
    ]
    for decade in decades:
        x, shade = across(10.0**decade), "#ddd" if decade else "#555"
        marks += [
            f'<path d="M{x} {_ROW}V{bottom}" stroke="{shade}"/>',
            _text(x, bottom + 16, f"{10.0**decade:,g}{TIMES}", "middle"),
        ]
    for place, row in enumerate(rows):
        y, least, most = _ROW * (place + 1.5), min(row.finding.ratios), max(row.finding.ratios)
        marks += [
            _text(_LEFT - 10, y + 4, f"{row.comparison.name} / {row.peer.name}".replace("`", "")),
            f'<path d="M{across(least)} {y}H{across(most)}" stroke="#1f5fa8" stroke-width="2"/>',
            f'<circle cx="{across(row.ratio)}" cy="{y}" r="4" fill="#1f5fa8"/>',
        ]
        if aim := row.peer.at_least:
            marks.append(f'<path d="M{across(aim)} {y - 8}v16" stroke="#c0392b" stroke-width="2"/>')
    size = f'width="{_LEFT + _WIDTH + 40}" height="{bottom + _ROW}"'
    opening = f'<svg xmlns="http://www.w3.org/2000/svg" {size} style="font: 12px sans-serif">'
    return "\n".join([opening, *marks, "</svg>\n"])


def _text(x: float, y: float, words: str, anchor: str = "end") -> str:
    return f'<text x="{x}" y="{y}" text-anchor="{anchor}">{escape(words)}</text>'


def _figure(value: float) -> str:
    """To three digits."""
    return f"{float(f'{value:.3g}'):,.0f}" if value >= 100 else f"{value:.3g}"
