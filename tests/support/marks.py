"""Marks for parametrized tests."""

import pytest


def first_and_slow(cases, quick=1):
    """Return the cases, of which all but the first `quick` run only with EVERY_TEST=1."""
    cases = list(cases)
    slow = (pytest.param(*(case if type(case) is tuple else [case]), marks=pytest.mark.slow) for case in cases[quick:])
    return [*cases[:quick], *slow]
