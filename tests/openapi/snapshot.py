"""The promises made so far. After an addition, run `python -m tests.openapi.snapshot`."""

import json
import sys
from pathlib import Path

from service.app import create_app
from service.context import Context
from service.settings import Settings
from tests.openapi.compatibility import breaks
from tests.openapi.promises import promises

FILE = Path(__file__).with_name("snapshot.json")


def current_document():
    """Nothing connects to Redis until the application runs."""
    return create_app(Context(Settings(redis_url="unix:///unused"))).openapi()


def read(file=FILE):
    return json.loads(file.read_text(encoding="utf-8"))


def refresh(document, file=FILE):
    """Record the document's promises, unless it breaks one that is already there."""
    now = promises(document)
    if broken := breaks(read(file), now):
        sys.exit("\n".join(["The snapshot is unchanged. These would break callers:", *broken]))
    lines = (f'"{key}":{json.dumps(now[key], separators=(",", ":"))}' for key in sorted(now))
    file.write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")


if __name__ == "__main__":
    refresh(current_document())
