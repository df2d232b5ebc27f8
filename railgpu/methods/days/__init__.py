"""The host's side of the methods on a day: the dispatcher's `rule`, and `anneal`, which improves the rule's plan.

`plan` holds the whole plan. For each round, `cutting` chooses the windows and `scales` the temperatures.
"""
