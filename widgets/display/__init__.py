"""States and frames as the HTML and plot data that the browser shows."""
