"""The methods of the paper. Each prices every neighbour by a full dispatch."""
