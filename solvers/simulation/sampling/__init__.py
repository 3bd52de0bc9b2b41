"""Random variates, drawn in blocks. Engines see buffers, never a distribution."""
