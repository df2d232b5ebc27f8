"""A day of a working terminal: its description, what must hold of it, and its way to a `Problem`."""
