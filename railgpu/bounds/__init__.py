"""Lower bounds on the makespan, in ticks. They ignore due times, so they hold for every valid schedule."""
