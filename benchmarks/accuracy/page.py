"""Writes the figures of docs/accuracy.md from the stored studies."""

import importlib
import json
import pkgutil
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from benchmarks.accuracy import families
from benchmarks.accuracy.study import MEASURES, Family

ROOT = Path(__file__).parents[2]
STUDIES = ROOT / "solvers" / "accuracy" / "studies"
PAGE = ROOT / "docs" / "accuracy.md"
HEADING = "## Measured errors\n"
COLUMNS = "| Method | Load | Models | Throughput | Response time | Wait |\n" + "|---" * 6 + "|"


def all_families() -> dict[str, Family]:
    names = (
        f"{families.__name__}.{found.name}" for found in pkgutil.iter_modules(families.__path__)
    )
    modules = map(importlib.import_module, names)
    return {family.name: family for module in modules for family in module.FAMILIES}


def current_page() -> str:
    introduction = PAGE.read_text(encoding="utf-8").partition(HEADING)[0]
    sections = (
        section(family, json.loads((STUDIES / f"{name}.json").read_text(encoding="utf-8")))
        for name, family in all_families().items()
    )
    return introduction + HEADING + "".join(sections)


def section(family: Family, study: dict[str, Any]) -> str:
    reference = f"{study['models'] - study['simulated']} references are exact"
    if study["simulated"]:
        reference += f" and {study['simulated']} simulated, to a median ±{study['noise']:.1%}"
    paragraphs = [
        f"### `{family.name}`",
        f"{family.drawn} {reference}.",
        "\n".join([COLUMNS, *_rows(study)]),
        " ".join([family.failings, *_refusals(study)]).strip(),
    ]
    return "".join(f"\n{paragraph}\n" for paragraph in paragraphs if paragraph)


def _rows(study: dict[str, Any]) -> Iterator[str]:
    for method, found in study["methods"].items():
        for band, errors in {"all": found["all"], **found["by_load"]}.items():
            cells = [
                f"{errors[name]['median']:.1%} / {errors[name]['p95']:.1%}"
                if name in errors
                else ""
                for name in MEASURES
            ]
            label = f"`{method}`" if band == "all" else ""
            yield f"| {' | '.join([label, band, str(errors['models']), *cells])} |"


def _refusals(study: dict[str, Any]) -> Iterator[str]:
    for method, found in study["methods"].items():
        for code, count in found["refused"].items():
            yield f"`{method}` refused {count} as `{code}`."
