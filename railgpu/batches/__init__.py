"""Sets of instances, solved unattended."""
