"""Everything that we need to know from a real GPU, in one file: `python3 -m bench.gpu_report`.

`__main__` runs each section of `sections` in a process of its own, so that a crash or a hang costs only that one.
"""
