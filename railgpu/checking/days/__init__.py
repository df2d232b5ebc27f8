"""A day's rules and key figures, worked out from the day itself and with no logic of the search's."""
