"""Stations solved at the moments of arrival or departure."""

from solvers.queues.embedded.batch_buffer import MG1_BATCH_BUFFER
from solvers.queues.embedded.constant_service import CROMMELIN
from solvers.queues.embedded.finite_buffer import MG1_FINITE_BUFFER
from solvers.queues.embedded.finite_source import MG1_FINITE_SOURCE
from solvers.queues.embedded.general_arrivals import GENERAL_ARRIVALS
from solvers.queues.embedded.infinite_batches import BATCH_INFINITE_SERVERS

METHODS = (
    CROMMELIN,
    MG1_FINITE_BUFFER,
    GENERAL_ARRIVALS,
    MG1_BATCH_BUFFER,
    MG1_FINITE_SOURCE,
    BATCH_INFINITE_SERVERS,
)
