"""The back end on a GPU. Start with `backend.py`.

`probe`, `packages`, `failures` and `shapes` work without NVIDIA's packages, whose import takes a second.
"""
