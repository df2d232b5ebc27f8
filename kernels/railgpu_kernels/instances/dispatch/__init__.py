"""From an instance's plan to its times and its score.

`layout` describes the arrays, `routes` reads a plan, `travel` has the rules on travel and interference, `dispatching`
starts the moves one after the other, and `program` does that for a batch of plans on a back end.
"""
