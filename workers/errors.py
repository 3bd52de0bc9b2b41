"""The refusals that come from the job system, not from a model."""

from solvers.model.errors import SojournError


class NotFound(SojournError):
    code, title, status = "not_found", "Not found", 404


class Cancelled(SojournError):
    code, title, status = "cancelled", "The job was cancelled", 409


class QueueFull(SojournError):
    code, title, status = "queue_full", "Too many unfinished jobs", 429


class Unavailable(SojournError):
    code, title, status = "unavailable", "Jobs are unavailable", 503
