"""What a server process does: start-up, the page of each visitor, and the shared worker threads."""
