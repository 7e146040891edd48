"""From a scenario to charts, as plain data: one module for each view, and the paper's figures."""
