"""Charts as plain data. The page draws them live; `svg` and `table` export them."""
