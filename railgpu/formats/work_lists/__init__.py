"""A schedule as work lists for the drivers, in CSV, TSV or xlsx; and back, once a planner has edited them."""
