"""Gaussian elimination that never subtracts (Grassmann, Taksar and Heyman).

A state is taken out by passing its traffic on to the rest, until the root is alone. Visits to each
state, for one to the root, then follow in reverse order. Beside the visits goes their doubt: about
the most that numbers too small for a double could have added to them.
"""
