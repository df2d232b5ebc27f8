"""The rules, totals and key figures of an instance's schedule."""
