"""The scripts behind every published figure. Run them from the top folder, as in `python -m bench.targets`."""
