"""A client for Sojourn, the REST service for queueing computations."""

from sojourn_client import errors, results
from sojourn_client._async import AsyncClient, AsyncJob
from sojourn_client._sync import Client, Job
from sojourn_client.errors import SojournError

__all__ = ["AsyncClient", "AsyncJob", "Client", "Job", "SojournError", "errors", "results"]
