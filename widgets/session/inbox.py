"""Files from a visitor, gathered from their pieces."""

import base64

from nrcal.files.source import Source, check_size

_MOST_FILES = 4  # two SigMF pairs


class Inbox:
    """A socket takes only small messages, so files come in pieces."""

    def __init__(self) -> None:
        self._files: list[tuple[str, bytearray]] = []

    def add(self, index: int, name: str, offset: int, piece: str) -> None:
        if offset == 0 and 0 <= index < _MOST_FILES:
            self._files[index:] = [(name[:200], bytearray())]
        if index != len(self._files) - 1 or offset != len(self._files[-1][1]):
            self._files = []
            raise ValueError("The upload was interrupted. Choose the file again.")
        data = self._files[-1][1]
        data += base64.b64decode(piece)
        try:
            check_size(name, len(data))
        except ValueError:
            self._files = []
            raise

    def take(self) -> list[Source]:
        files, self._files = self._files, []
        if not files:
            raise ValueError("No file arrived. Choose the file again.")
        return [Source(name, bytes(data)) for name, data in files]
