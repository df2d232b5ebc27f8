"""A day's schedule as a page, and in tables beside the plan of the dispatcher's rule."""
