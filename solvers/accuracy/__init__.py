"""How far to trust an approximation: its measured error, and a simulation to check it."""
