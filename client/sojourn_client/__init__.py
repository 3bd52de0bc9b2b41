"""A client for Sojourn, the REST service for queueing computations."""
