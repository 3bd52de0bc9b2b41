"""Stations with general times."""

from solvers.queues.general.diffusion import DIFFUSION
from solvers.queues.general.infinite_servers import GENERAL_INFINITE_SERVERS
from solvers.queues.general.kingman import KINGMAN
from solvers.queues.general.whitt import WHITT

METHODS = (GENERAL_INFINITE_SERVERS, WHITT, DIFFUSION, KINGMAN)
