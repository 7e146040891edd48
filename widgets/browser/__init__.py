"""The host that runs in a visitor's browser, within Pyodide."""
