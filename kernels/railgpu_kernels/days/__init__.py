"""The host's work on a day's whole plan: the first one, and joining the chains' proposals. It runs on the CPU only."""
