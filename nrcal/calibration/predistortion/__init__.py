"""Inverting each amplifier, and predicting what the inverse costs and leaves."""
