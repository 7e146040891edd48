"""Closed forms and simulations, all returning `Powers`. `methods` lists them."""
