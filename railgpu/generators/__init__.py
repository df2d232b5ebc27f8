"""Random instances and days. The same arguments give the same one on every machine."""
