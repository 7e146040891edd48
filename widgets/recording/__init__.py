"""Frames recorded in advance, for a page that runs without a server."""
