"""How work is remembered, and how it is paused."""
