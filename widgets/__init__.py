"""The page: controls, views, live plots and the background runner. The formulas are all in `nrcal`."""
