"""The ways to sum up the users' rates in one number."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...arrays import Array
from ...evaluation.result import Result
from ...model.settings import Settings
from ...rates.formulas.paper import ideal_user_rates


class Measure(NamedTuple):
    label: str
    axis: str
    unit: str
    over_users: Callable[..., Array]

    def of(self, result: Result) -> float:
        return float(self.over_users(result.user_rates))

    def error_of(self, result: Result) -> float:
        return result._error_of(self.over_users)

    def of_ideal(self, settings: Settings) -> float:
        return float(self.over_users(ideal_user_rates(settings)))


MEASURES = {
    "mean": Measure("The users' mean", "Rate (bit/s/Hz per user)", "bit/s/Hz per user", np.mean),
    "worst": Measure("The worst user", "Worst user's rate (bit/s/Hz)", "bit/s/Hz, worst user", np.min),
    "sum": Measure("The sum over the users", "Sum rate (bit/s/Hz)", "bit/s/Hz, all users together", np.sum),
}
