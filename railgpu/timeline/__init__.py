"""A schedule as the *stops* of each crane and of each container, for an instance and a day alike.

The rule checkers, the key figures, the cranes' paths, the work lists, the pages and a replan's past are all made from
this. It works from the user's own description, and not from the problem that the search is given. So a fault in either
shows against the other.
"""
