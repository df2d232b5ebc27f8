"""What is true of a schedule: the rules that it breaks, its key figures, and its cranes' paths."""
