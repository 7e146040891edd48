"""A user's own amplifier and array: their readers, alignment, screening and fits."""
