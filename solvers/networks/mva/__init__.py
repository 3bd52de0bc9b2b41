"""Mean value analysis of closed networks."""
