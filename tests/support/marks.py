"""What runs only with EVERY_TEST=1, since CI has no time for it."""

import os

import pytest

EVERY_TEST = bool(os.environ.get("EVERY_TEST"))


def first_and_slow(cases, quick=1):
    """Return the cases, of which all but the first `quick` run only with EVERY_TEST=1."""
    cases = list(cases)
    slow = (pytest.param(*(case if type(case) is tuple else [case]), marks=pytest.mark.slow) for case in cases[quick:])
    return [*cases[:quick], *slow]
