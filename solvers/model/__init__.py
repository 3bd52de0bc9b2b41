"""The model language: what a request may say, and the shape of a result."""
