"""A day in tables: its list, its work lists, and the way to one from an instance."""
