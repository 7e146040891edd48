"""Batches of evaluations, their results and notes, sweeps and studies."""
