"""The methods that work on a day: the dispatcher's rule, and annealing in windows of the plan that it gives."""
