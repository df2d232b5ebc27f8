"""The `railgpu` command: it parses, calls the library, and prints."""

INTERRUPTED = 130  # The exit status after Ctrl-C. It is here, since it is needed before anything else is imported.
