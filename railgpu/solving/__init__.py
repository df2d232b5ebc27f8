"""What every method shares: packing an instance for the kernels, the limits, and the way back to a schedule."""
