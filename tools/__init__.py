"""What is neither product nor benchmark: the generators of the docs and of test data, and the GPU kit."""
