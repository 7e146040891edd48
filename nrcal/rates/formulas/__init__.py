"""The closed forms: the paper's, and the refined one."""
