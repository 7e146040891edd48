"""What a live site carries so that the model can run in a browser: Python, its packages, and our own code."""
