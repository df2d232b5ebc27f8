"""The `railgpu` command: it parses, calls the library, and prints."""
