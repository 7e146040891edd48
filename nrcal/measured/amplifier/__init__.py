"""A user's own amplifier, from its file to a fitted curve."""
