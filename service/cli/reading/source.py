"""A file or standard input: its bytes, its text, and the document that it holds."""

import contextlib
import json
import re
import sys
from collections.abc import Iterable
from functools import cached_property
from pathlib import Path
from typing import Any

from service.cli.errors import Failure
from service.strict_json import NotJson, reader

# Past so many characters, an error is not worth reading the file again for its line.
LINES_UP_TO = 2_000_000

_read_json = reader()


def pointer_to(path: Iterable[str | int]) -> str:
    return "".join("/" + str(key).replace("~", "~0").replace("/", "~1") for key in path)


class Source:
    def __init__(self, path: str, most_bytes: int | None = None) -> None:
        self.name = "standard input" if path == "-" else path
        self.suffix = Path(path).suffix.lower()
        self.content = self._read(path, most_bytes)
        self.encoding = json.detect_encoding(self.content)
        if not self.content.decode(self.encoding, errors="replace").strip():
            raise Failure(f"{self.name} is empty.")

    @cached_property
    def text(self) -> str:
        try:
            return self.content.decode(self.encoding)
        except UnicodeDecodeError as error:
            line = self.content[: error.start].decode(self.encoding, errors="replace").count("\n")
            raise Failure(
                f"{self.name}, line {line + 1}: This is not Unicode text. Save it as UTF-8."
            ) from None

    @cached_property
    def document(self) -> dict[str, Any]:
        document = self._json() if self._is_json() else self._yaml()
        if not isinstance(document, dict):
            found = "a list" if isinstance(document, list) else "no fields"
            raise Failure(
                f"{self.name} holds {found}. A model or a request is a JSON or YAML object, such "
                'as {"kind": "queue", ...} or {"samples": [...]}.'
            )
        return document

    def place(self, pointer: str) -> str:
        """A field, with its line, or that of the nearest field around it."""
        around = pointer
        while around and around not in self._lines:
            around = around.rpartition("/")[0]
        line = f", line {self._lines[around]}" if around else ""
        return f"{self.name}{line}" + f", {pointer}" * bool(pointer)

    def _read(self, path: str, most_bytes: int | None) -> bytes:
        if path == "-" and sys.stdin is None:
            raise Failure("Standard input is closed. Name a file.")
        try:
            with contextlib.ExitStack() as stack:
                file = (
                    sys.stdin.buffer if path == "-" else stack.enter_context(Path(path).open("rb"))
                )
                content = file.read(-1 if most_bytes is None else most_bytes + 1)
        except IsADirectoryError:
            raise Failure(f"{self.name or '.'} is a folder. Name a file in it.") from None
        except OSError as error:
            raise Failure(f"Cannot read {self.name}: {str(error.strerror).lower()}.") from None
        if most_bytes is not None and len(content) > most_bytes:
            raise Failure(
                f"{self.name} is past the limit (SOJOURN_MAX_BODY_BYTES) of {most_bytes:,} bytes."
            )
        return content

    def _is_json(self) -> bool:
        """Broken JSON is often valid YAML with another meaning, so it gets no second try."""
        if self.suffix in (".json", ".yaml", ".yml"):
            return self.suffix == ".json"
        return bool(re.match(r'\s*\{\s*"', self.text))

    def _json(self) -> Any:
        try:
            return _read_json(self.text)
        except NotJson as error:
            raise Failure(f"{self.name}: {error}") from None

    def _yaml(self) -> Any:
        from service.cli.reading.yaml_core import NotYaml, read_yaml

        try:
            return read_yaml(self.text)
        except NotYaml as error:
            raise Failure(f"{self.name}, line {error.line}: {error}") from None

    @cached_property
    def _lines(self) -> dict[str, int]:
        """The line of each field, by pointer. JSON is YAML too, but for rare cases."""
        from service.cli.reading.yaml_core import NotYaml, read_yaml

        lines: dict[tuple[str | int, ...], int] = {}
        if len(self.text) <= LINES_UP_TO and "\n" in self.text.strip():
            with contextlib.suppress(NotYaml):
                read_yaml(self.text, lines)
        return {pointer_to(path): line for path, line in lines.items()}
