"""What is left to do after some moves, as a problem of its own."""
