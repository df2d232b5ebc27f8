"""Instances, schedules and the rules, written plainly."""
