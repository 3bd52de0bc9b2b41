"""Methods for one station, a package for each family."""

from solvers.queues import birth_death, general

METHODS = (*birth_death.METHODS, *general.METHODS)
