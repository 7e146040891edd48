"""What the fit of a measured amplifier has found."""

from dataclasses import dataclass, field, fields, replace
from typing import Any

import numpy as np

from ...arrays import Array
from ...model.amplifier import MeasuredAmplifier
from .memory import Response
from .sweep import Row

_SHOWN_SAMPLES = 1500  # more dots only cover each other


@dataclass(frozen=True, eq=False)
class AmplifierFit:
    """What `fit_amplifier` returns. `summary` gives its numbers, and `figures` the main ones in words."""

    amplifier: MeasuredAmplifier = field(repr=False)  # for Scenario(measured_amplifier=...)
    nmse_db: float  # residual power over output power
    linear_nmse_db: float  # the same for the best constant gain
    gain_db: float  # small-signal
    phase_deg: float  # small-signal
    saturation: float  # A_sat, in the units of the input amplitude
    power_unit: str  # of the next three: "dBm", or "dB" over an amplitude of 1 in the file
    largest_output: float
    p1db_input: float | None  # None where the gain never falls by 1 dB
    p1db_output: float | None
    am_pm_deg: float | None  # at P1dB
    notes: tuple[str, ...]
    # The aligned samples, in saturation levels and at unit small-signal gain.
    sent: Array = field(repr=False)
    received: Array = field(repr=False)
    delay_samples: float = 0.0  # positive when the output lags
    frequency_offset: float = 0.0  # cycles per sample
    dc_offset_db: float | None = None  # over the output's power
    mirrored: bool = False
    # These are None where they could not be measured.
    memory: float | None = None  # the gain's lag times the bandwidth, for Scenario(memory=...)
    memory_nmse_db: float | None = None  # on held-out samples, with the response and the lag
    response: Response | None = field(default=None, repr=False)
    # These are for a bench table.
    doubt: str | None = None  # where the figures rest on odd rows; it is the first note too
    rows: tuple[Row, ...] = field(default=(), repr=False)  # those that were fitted, as they were read
    left_out: tuple[Row, ...] = field(default=(), repr=False)
    doubted_rows: tuple[int, ...] = ()  # those that the doubt names, by the numbers that `skip` takes
    command: str = field(default="", repr=False)  # on the page, the command that repeats the fit

    def __repr__(self) -> str:
        p1db = "not reached" if self.p1db_output is None else f"{self.p1db_output:.2f} {self.power_unit} out"
        return (
            f"AmplifierFit({'in doubt: ' * bool(self.doubt)}gain {self.gain_db:.2f} dB, P1dB {p1db}, "
            f"NMSE {self.nmse_db:.1f} dB, notes: {len(self.notes)})"
        )

    def thinned(self) -> "AmplifierFit":
        """With no more samples than a plot can show."""
        kept = np.unique(np.linspace(0, self.sent.size - 1, _SHOWN_SAMPLES).astype(int))
        return replace(self, sent=self.sent[kept], received=self.received[kept])

    def summary(self) -> dict[str, Any]:
        numbers = {one.name: getattr(self, one.name) for one in fields(self) if one.repr}
        left_out = [row.number for row in self.left_out]
        return {"doubt": self.doubt, **numbers, "samples": self.sent.size, "left_out": left_out}

    def figures(self) -> dict[str, str]:
        """What to check the fit by, in words."""
        unit = self.power_unit
        found = {
            "Small-signal gain": f"{self.gain_db:.2f} dB at {round(self.phase_deg, 1) + 0:.1f} degrees",
            "P1dB": "not reached",
        }
        if self.p1db_input is not None:
            found["P1dB"] = f"{self.p1db_output:.2f} {unit} out, {self.p1db_input:.2f} {unit} in"
            found["AM/PM at P1dB"] = f"{self.am_pm_deg:+.1f} degrees"
        memory = "not measured" if self.memory is None else f"{self.memory:.3f} over the bandwidth"
        found |= {
            "Largest output": f"{self.largest_output:.2f} {unit}",
            "Saturation level": f"{self.saturation:.4g}, as an input amplitude",
            "NMSE": f"{self.nmse_db:.2f} dB ({self.linear_nmse_db:.2f} dB for a constant gain)",
            "Delay": f"{round(self.delay_samples, 3) + 0:.3f} samples",
            "Memory": memory,
        }
        if self.memory_nmse_db is not None:
            found["NMSE with memory"] = f"{self.memory_nmse_db:.2f} dB"
        return found
