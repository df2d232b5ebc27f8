"""The host's work on a day's whole plan, which it holds as one window. It runs on the CPU only.

`rule` and `rule_options` make a first plan, `following` makes one like an old plan, `joining` takes in the chains'
proposals, and `storing` times the result exactly and writes it out.
"""
