"""Large sweeps that run in parallel, are written as they go, and can be resumed."""
