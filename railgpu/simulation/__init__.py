"""Plays a day out many times, with all that may go wrong. `simulating` has the function, which goes through these:

1. `draws` decides what really happens in a run, by the day's `Noise`.
2. `playing` tells a `Dispatcher` each thing when a terminal would learn it. `gantries` carries its orders out.
3. `runs` checks what was done, and takes its figures. `results` sums the runs up, and `tables` shows them.
"""
