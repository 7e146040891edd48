"""The refined closed form: the drive that zero forcing really gives, and beamformed distortion."""

from ..model.precoding import received_powers
from .link import Link
from .powers import Powers


def refined(link: Link) -> Powers:
    hardware = link.hardware
    terms = received_powers(link.load, link.mismatch, link.distortion, hardware.uplink_gain, hardware.downlink_gain)
    return Powers.of_formula(hardware, *terms)
