"""A large neighbourhood search on parts of one plan, in which the gains of all chains add up.

On the back end, `choosing` and `cutting` make the parts, `chain` anneals them, and `proposing` reports what was found.
On the host, `joining` applies those proposals to the plan, and `penalties` adapts the energy for the next round.
"""
