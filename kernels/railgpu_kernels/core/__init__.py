"""What every search is built from: portable functions, lanes, random numbers and the acceptance rule."""
