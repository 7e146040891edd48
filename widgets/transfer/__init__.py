"""Files that a visitor uploads or takes home."""
