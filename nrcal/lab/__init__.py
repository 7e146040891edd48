"""The tasks that students solve in Python, and their checker."""
