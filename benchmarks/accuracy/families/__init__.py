"""Each module here has `FAMILIES`, a sequence of `study.Family`."""
