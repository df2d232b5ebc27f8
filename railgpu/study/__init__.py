"""The studies of the paper: its instances, and its tuning of the parameters."""
