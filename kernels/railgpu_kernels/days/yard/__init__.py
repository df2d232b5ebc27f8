"""The rows of bays, as a chain sees them.

layout    spots, and the stays of containers on them
index     which legs of a window touch a bay
fitting   whether a stay fits among the others, and what it buries
choosing  the spots for the legs that a neighbour has moved
"""
