"""The parts of the Pilots view: what a small panel measures, and the pictures of it."""
