"""Stations with general times."""

from solvers.queues.general.infinite_servers import GENERAL_INFINITE_SERVERS
from solvers.queues.general.pollaczek_khinchine import POLLACZEK_KHINCHINE
from solvers.queues.general.whitt import WHITT

METHODS = (POLLACZEK_KHINCHINE, GENERAL_INFINITE_SERVERS, WHITT)
