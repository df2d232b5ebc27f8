"""What a chain runs: the annealer, batched evaluation, and the paper's methods. `registry.py` lists them."""
