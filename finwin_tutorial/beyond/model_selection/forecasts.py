"""The value of a policy, or of a log's players, with an interval from the grouped jackknife.

See Efron (1982), "The Jackknife, the Bootstrap and Other Resampling Plans".
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ...core.contexts import positions_in_episode
from ...support.arguments import Array
from ...support.records import Record
from ...support.student_t import t_quantile
from ...support.tables import Table
from ..em.encoding import EncodedSteps
from ..offline.returns import average_return, is_from_start, mean_return, shows_the_start

JACKKNIFE_GROUPS = 10
INTERVAL_WIDENING_FACTOR = 1.2  # empirical: see Forecast


@dataclass(frozen=True, repr=False, eq=False)
class Forecast(Record):
    """The expected discounted return of a policy from :func:`learn_from`, or of a log's players.

    The interval covers the noise in the log and, unless the play was random, the disagreement among
    the models that predict the log well. It cannot cover a mistake that all of them share. It holds
    no value that the logged rewards rule out.

    The noise is a jackknife interval, widened by an empirical factor of 1.2. The held-out steps
    also helped to choose the model, and a refit is not linear in its data. The plain interval
    allows for neither, and held the true value in only about 85% of simulated runs.

    Attributes:
        mean: The best estimate. For a planned policy, its value in a model refitted to the
            held-out steps.
        low: The lower end of a 90% interval.
        high: Its upper end.
    """

    mean: float
    low: float
    high: float

    def _tables(self) -> list[Table]:
        return [Table(["forecast", "90% interval from", "to"], [(self.mean, self.low, self.high)])]


def jackknife(evaluate_on: Callable[[Array], float], block_ids: Array) -> Forecast:
    """Return the value with its interval, by leaving out each of ten groups of blocks in turn.

    ``evaluate_on(mask)`` estimates the value from the steps in ``mask``.
    """
    group_ids = np.unique(block_ids, return_inverse=True)[1] % JACKKNIFE_GROUPS
    n_groups = group_ids.max() + 1
    mean = evaluate_on(np.ones(len(group_ids), dtype=bool))
    if n_groups < 2:
        return Forecast(mean, -math.inf, math.inf)
    replicates = [evaluate_on(group_ids != group) for group in range(n_groups)]
    standard_error = math.sqrt((n_groups - 1) * np.var(replicates))
    quantile = t_quantile(n_groups - 1, 0.95)
    margin = INTERVAL_WIDENING_FACTOR * quantile * standard_error
    return Forecast(mean, mean - margin, mean + margin)


def logged_forecast(steps: EncodedSteps, discount: float, block_ids: Array) -> Forecast:
    """Return what the players earned: from their episodes' starts, or else over the whole log."""
    if not shows_the_start(steps):
        return jackknife(lambda kept: average_return(steps.subset(kept), discount), block_ids)
    started = steps.subset(is_from_start(steps))
    episode_ids = np.cumsum(positions_in_episode(started.flags) == 0)
    return jackknife(lambda kept: mean_return(started.subset(kept), discount), episode_ids)


def spanning(forecast: Forecast, values: Array) -> Forecast:
    """Return ``forecast``, widened to hold each of the ``values``."""
    low = float(min(forecast.low, *values))
    high = float(max(forecast.high, *values))
    return Forecast(forecast.mean, low, high)


def clipped(forecast: Forecast, least: float, greatest: float) -> Forecast:
    """Return ``forecast`` with none of its values outside this range."""
    return Forecast(
        *np.clip([forecast.mean, forecast.low, forecast.high], least, greatest).tolist()
    )
