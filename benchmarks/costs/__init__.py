"""Estimated costs beside measured times, for every method and operation."""
