"""The small changes to a plan that a search tries."""
