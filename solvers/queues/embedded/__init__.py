"""Stations solved at the moments of arrival or departure."""

from solvers.queues.embedded.constant_service import CROMMELIN
from solvers.queues.embedded.finite_buffer import MG1_FINITE_BUFFER
from solvers.queues.embedded.general_arrivals import GENERAL_ARRIVALS

METHODS = (CROMMELIN, MG1_FINITE_BUFFER, GENERAL_ARRIVALS)
