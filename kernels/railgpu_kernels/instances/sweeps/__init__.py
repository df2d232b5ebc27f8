"""An iterated local search on sweeps, for cranes that are in each other's way.

`kicking` changes a given sweep at random, `chain` anneals it with the neighbours of `handover` and the times of
`timing`, and `proposing` reports the shortest sweep that was found.
"""
