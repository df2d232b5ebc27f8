"""From a problem to the kernels' arrays, and from their plans back to schedules."""
