"""From routes to times: travel, interference, and a plan's cost and energy."""
