"""Speed, memory and accuracy figures for the docs. `make bench` runs them."""
