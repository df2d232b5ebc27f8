"""Plays days out with noise, replanning whenever something happens: `python -m bench.noise`."""
