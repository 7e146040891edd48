"""Charts as plain data, and the charts that several views share."""
