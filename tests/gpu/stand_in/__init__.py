"""A machine with GPUs that are not there: NVIDIA's packages run unchanged over a stand-in for the driver.

`driver.c` is that driver, and its launches go to the emulator. A process can never unload it, so it lives in processes
of its own: `host.StandInHost` gives their environment, in which `site/sitecustomize.py` plugs in `machine`. Only one
thing above the driver is replaced, and `cupy_runtime.py` says why.

    python -m tests.gpu.stand_in -m railgpu_cli solve --chains 1024 --time-limit 2
"""
