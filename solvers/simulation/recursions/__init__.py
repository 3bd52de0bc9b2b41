"""The `recursion` engine: each wait follows from those before it, with no event list."""
