"""From pilots to a capture, from the capture to an estimate, and from that to fitted curves."""
