"""What the link is: its settings, hardware, amplifiers, precoder and random streams."""
