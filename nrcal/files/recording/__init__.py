"""Baseband recordings: raw complex64, WAV and SigMF."""

from .sigmf_files import other_half

__all__ = ["other_half"]
