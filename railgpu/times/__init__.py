"""Times: as people and spreadsheets write them, as seconds from a plan's start, and back."""
