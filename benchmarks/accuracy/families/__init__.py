"""Each module here has `FAMILIES`, a list of `study.Family`."""
