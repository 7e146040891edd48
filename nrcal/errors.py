"""The one exception that the library adds."""


class Unavailable(ValueError):
    """Each setting is valid, but together they have no result. The message says why."""
