"""The methods of the paper. Each evaluates every neighbour by a full dispatch."""
