"""Dispatches a day while it is being worked. `dispatcher` has the class that a terminal's system calls.

`replan` reads a whole day and its past on every call. A `Dispatcher` is told only what is new, and keeps the rest:

- `live_day` has the kernels' arrays, from which the work that has begun is struck off. `precedences` helps it.
- `arrivals` says when the trucks and trains are expected, `stands` where the trucks are that have come, and `cranes`
  where and when each crane is free.
- A `planner` brings the plan up to date: `by_rule`, or by `annealing` its front. `delays` and `pulling` help that.
- `orders` tells each idle crane what to do. `turns` says whether its next move may begin, and `waiting` where it should
  wait if not.
"""
