"""The switch that turns off the repairs of a measurement."""

import numpy as np

from ..errors import shown


def checked_repair(repair: object) -> bool:
    """Text such as "no" would count as true."""
    if not isinstance(repair, bool | np.bool_):
        raise ValueError(f"repair must be True or False, not {shown(repair)}.")
    return bool(repair)
