"""Runs the PTX that NVIDIA's compiler made of our kernels on the CPU, warp by warp.

`ptx` parses it, `translate` turns each instruction into C, `layout` orders the blocks so that lanes reconverge,
`runtime.c` executes warps and counts, and `program` puts them together. `tests.gpu.stand_in` sends it the launches.
"""
