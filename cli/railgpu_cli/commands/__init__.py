"""A file for each command. Each imports the library inside its function, so that `--help` is quick."""
