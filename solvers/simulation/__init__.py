"""Simulation: sampling, engines and output analysis."""
