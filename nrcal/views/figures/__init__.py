"""The paper's result figures, 3 to 8, and a verdict on each statement that it makes about them."""
