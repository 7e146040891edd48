"""From charts to HoloViews: notebook plots, print exports and the dashboard. It alone imports HoloViz."""
