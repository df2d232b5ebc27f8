"""The search, written once for the CPU and the GPU. Integer arrays in and out: no files, names or seconds."""
