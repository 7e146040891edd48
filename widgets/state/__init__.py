"""All that a visitor has chosen, and how it is written in a link."""
