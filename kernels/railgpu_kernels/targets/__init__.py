"""The entry points on the CPU and on a GPU, and their cache: the only files that name a target."""
