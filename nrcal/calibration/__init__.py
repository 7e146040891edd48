"""Pilots → training → fit → coefficients. `schemes` lists the ways through."""
