"""From a day's problem to the kernels' arrays, and between its plans and its schedules."""
