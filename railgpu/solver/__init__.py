"""Solving as users call it: the options, the choice of back end, and a search from start to end."""
