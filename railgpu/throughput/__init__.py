"""Measures this machine: `railgpu bench`."""
