"""The OpenAPI document. Routes read and write their own JSON, so they declare it with these."""

from service.openapi.bodies import Health, Job, JobPage, Methods
from service.openapi.declarations import answer, described, parameter, problems, query
from service.openapi.document import DESCRIPTION, complete

__all__ = [
    "DESCRIPTION",
    "Health",
    "Job",
    "JobPage",
    "Methods",
    "answer",
    "complete",
    "described",
    "parameter",
    "problems",
    "query",
]
