"""From the candidates to one policy and its forecast: for random play, and for habits."""

from typing import NamedTuple

import numpy as np

from ...support.arguments import Array
from ...support.progress import ProgressCallback
from ..em.fitting import PROGRESS_ITERATIONS
from ..offline.behaviour import Behaviour
from ..offline.panel import AnyPolicy, Model, best_clone, judge, negligible_gain, ratings
from .candidates import Candidate, Split
from .confounding import value_if_players_saw_more
from .contest import near_best_candidates, panel_of
from .forecasts import Forecast, jackknife, spanning
from .scores import reacts_to_rewards

FORECAST_STANDARD_ERRORS = 4.0  # a candidate that is no further behind has a say in the interval
FAITHFUL_SHARE = 0.995  # of the logged actions: a clone that repeats so many earns what they did


class Choice(NamedTuple):
    """A policy, with the candidate and the model that it came from. A panel may have judged it."""

    candidate: Candidate
    model: Model
    policy: AnyPolicy
    forecast: Forecast
    judged: bool = False
    imitates: bool = False
    may_be_confounded: bool = False


def choose_by_score(candidates: list[Candidate], split: Split, held_out_blocks: Array) -> Choice:
    """Plan in the first candidate that is near the best, as a log of random play allows."""
    chosen = near_best_candidates(candidates)[0]
    policy, model, evaluate_on = chosen.plan(split)
    return Choice(chosen, model, policy, jackknife(evaluate_on, held_out_blocks))


def choose_by_panel(
    candidates: list[Candidate],
    split: Split,
    held_out_blocks: Array,
    behaviour: Behaviour,
    logged: Forecast,
    advance: ProgressCallback,
) -> Choice:
    """Plan in each candidate that is near the best, and let all of them judge the policies."""
    judges = panel_of(near_best_candidates(candidates))
    plans = []
    for each in judges:
        plans.append(each.plan(split))
        advance(PROGRESS_ITERATIONS // (len(judges) + 1))
    policies: list[AnyPolicy] = [policy for policy, _, _ in plans]
    models: list[Model] = [model for _, model, _ in plans]
    policy = judge(policies, models, split.steps, behaviour)
    wider_panel = panel_of(near_best_candidates(candidates, FORECAST_STANDARD_ERRORS))
    names = [each.name for each in judges]
    others = [each.model(split) for each in wider_panel if each.name not in names]
    values = ratings(policy, models + others, split.steps)
    for candidate, (planned, model, evaluate_on) in zip(judges, plans):
        if planned is policy:
            forecast = spanning(jackknife(evaluate_on, held_out_blocks), values)
            planned_choice = Choice(candidate, model, planned, forecast, judged=True)
            if forecast.mean >= logged.mean:
                return planned_choice
            # The held-out steps put it below the players, and may put it below their clone.
            policy, values = best_clone(models, split.steps, behaviour)
            values = np.append(values, ratings(policy, others, split.steps))
            if forecast.mean >= values.min():
                return planned_choice
    forecast = logged
    if behaviour.counts.max(axis=1).sum() < FAITHFUL_SHARE * len(split.steps):
        margin = (logged.high - logged.low) / 2
        forecast = Forecast(values.mean(), values.min() - margin, values.max() + margin)
    if reacts_to_rewards(split.steps, split.is_held_out, behaviour):  # no judge knows a clone then
        forecast = Forecast(min(forecast.mean, logged.mean), -np.inf, forecast.high)
    return Choice(judges[0], models[0], policy, forecast, judged=True, imitates=True)


def allow_for_confounding(
    choice: Choice,
    candidates: list[Candidate],
    split: Split,
    behaviour: Behaviour,
    logged: Forecast,
) -> Choice:
    """If the players may have seen more than the log shows, widen the forecast to allow for it."""
    low = choice.forecast.low
    half_the_gain = max(0, low - logged.mean) / 2
    floor = low - half_the_gain - negligible_gain(split.steps, split.discount)
    value = value_if_players_saw_more(choice.policy, floor, candidates, split, behaviour)
    if value is None:
        return choice
    forecast = spanning(choice.forecast, np.array([value]))
    return choice._replace(forecast=forecast, may_be_confounded=True)
