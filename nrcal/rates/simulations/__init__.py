"""The simulations, which send fading draws through a real precoder."""
