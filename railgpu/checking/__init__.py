"""Judges a schedule: the rules that it breaks, its totals and its key figures.

`judging` does that for either kind of scenario. It is plain Python that works from the schedule's timeline, and uses
nothing of the search, so that it can catch the search's faults. After a replan the facts are held to no rule, and all
else to every one.
"""
