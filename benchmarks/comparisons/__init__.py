"""Each module here lists its `COMPARISONS`, and is found by being here."""
