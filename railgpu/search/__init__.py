"""One running search: its limits, its best plan so far, and who is told of it."""
