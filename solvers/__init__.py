"""The mathematics. Enter by `solvers.operations`; every other module is internal."""
