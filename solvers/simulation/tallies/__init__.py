"""What is recorded of the customers, in memory that does not grow with the run."""
