"""Plans again from what has happened. `replanning` goes through these steps:

1. `facts` finds the moves that have been made. Those that are `reported` are looked over by `dating` and
   `plausibility`. Those that are only `assumed` may be ruled out, and `losses` says which others needed them.
2. `positions` and `state` work out where each crane is.
3. What is left is searched as a problem of its own. `freezing` and `steadying` keep the drivers' next moves.
4. `changes` says what differs from the old plan.

`past` has the interface to all that differs between an instance and a day, in `instance_past` and `day_past`.
"""
