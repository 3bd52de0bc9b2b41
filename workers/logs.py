"""Log lines with fields: plain at a terminal, and one JSON object a line elsewhere."""

import json
import logging
import sys
from contextvars import ContextVar
from datetime import UTC, datetime

request_id: ContextVar[str | None] = ContextVar("request_id", default=None)
job_id: ContextVar[str | None] = ContextVar("job_id", default=None)


class _Formatter(logging.Formatter):
    def __init__(self, role: str, as_json: bool) -> None:
        super().__init__()
        self._role, self._as_json = role, as_json

    def format(self, record: logging.LogRecord) -> str:
        ids = {name.name: value for name in (request_id, job_id) if (value := name.get())}
        fields = ids | getattr(record, "fields", {})
        moment, message = datetime.fromtimestamp(record.created, UTC), record.getMessage()
        if record.exc_info:
            message += "\n" + self.formatException(record.exc_info)
        if not self._as_json:
            pairs = "".join(f" {name}={value}" for name, value in fields.items())
            return f"{moment.astimezone():%X} {self._role}: {message}{pairs}"
        time, level = moment.isoformat(timespec="milliseconds"), record.levelname.lower()
        return json.dumps(
            {"time": time, "level": level, "role": self._role, "message": message} | fields
        )


def configure_logging(role: str, form: str) -> None:
    handler = logging.StreamHandler()
    as_json = form == "json" or (form == "auto" and not sys.stderr.isatty())
    handler.setFormatter(_Formatter(role, as_json))
    logging.basicConfig(level=logging.WARNING, handlers=[handler])
    logging.captureWarnings(True)
    for package in ("service", "workers", "solvers"):
        logging.getLogger(package).setLevel(logging.INFO)
