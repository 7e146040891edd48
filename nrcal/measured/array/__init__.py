"""A user's own array, from its capture to a calibration."""
