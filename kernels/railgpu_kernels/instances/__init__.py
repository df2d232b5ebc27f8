"""The searches on an instance.

`dispatch` gives a plan its times, and is the only place that applies all the rules. The annealer searches `parts`,
`sweeps` and `orders`. `baselines` has the paper's methods. The last two keep whole plans in a `population`.
"""
