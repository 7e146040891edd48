"""The calibration schemes: what a scheme is, the built-in ones, and a user's own."""
