"""The methods that the paper compares: `sa`, `psa`, `grasp` and `dabc`.

Each keeps whole plans in a population, and evaluates every neighbour by a full dispatch. `exchange` is the one way in
which they change a plan, `neighbours` draws exchanges, and `steps` has what all four do in a step.
"""
