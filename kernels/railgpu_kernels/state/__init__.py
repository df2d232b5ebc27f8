"""The arrays and records that kernels work on, their accessors, and random numbers. Start with `layout.py`."""
