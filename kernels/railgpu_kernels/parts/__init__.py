"""The host's work between two rounds: cut parts out of the plan, and join what the chains have made of them."""
