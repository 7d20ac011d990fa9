"""The reasons to distrust a choice. Each is a sentence or two of one warning."""

import numpy as np

from ...policies.simulation import Play
from ..offline.behaviour import Behaviour
from ..offline.diagnostics import drift_warning, rare_events_warning
from ..offline.positivity import long_streak_warning, never_tried_text, off_limits
from .candidates import Candidate, Split, WindowCandidate
from .choice import Choice
from .contest import near_best_candidates
from .episode_ends import hasty_ends_warning, unflagged_ends_warning
from .forecasts import Forecast
from .residuals import build_up_warning, heavy_use_warning, reward_errors
from .scores import (
    STRICT_STANDARD_ERRORS,
    longer_memory_z_score,
    reacts_to_rewards,
)

MIN_HELD_OUT_STEPS = 250
MIN_HELD_OUT_STEPS_PER_PAIR = 10  # for each (observation, action) that occurs
NEGLIGIBLE_REWARD_NATS = 0.02  # a step: a candidate that loses less has explained the rewards
CONFOUNDING_WARNING = (
    "The players may have seen something that is not in the log: it is well explained if their "
    "actions depend on the hidden state itself. The actions then get credit that they have not "
    "earned, and the policy may earn far less than it seems to. Do not put it in their place: ask "
    "what they went by and log that, or log some random play."
)


def short_log_warning(split: Split) -> str:
    """Warn if too few steps were held out."""
    steps = split.steps
    n_pairs = len(np.unique(steps.observations * len(steps.alphabet.action_names) + steps.actions))
    steps_needed = max(MIN_HELD_OUT_STEPS, MIN_HELD_OUT_STEPS_PER_PAIR * n_pairs)
    if len(split.held_out) >= steps_needed:
        return ""
    return (
        f"The log's {len(steps):,} steps are too few to choose a model by, so the policy may "
        f"be poor and the forecast wrong. Log {5 * steps_needed:,} at the very least"
        + (", or merge rare observations." if steps_needed > MIN_HELD_OUT_STEPS else ".")
    )


def longer_memory_warning(split: Split, chosen: Candidate) -> str:
    """Warn if a window was chosen, although the players remembered more."""
    if not isinstance(chosen, WindowCandidate):
        return ""
    m = chosen.windows.length
    if longer_memory_z_score(split.steps, split.is_held_out, m) <= STRICT_STANDARD_ERRORS:
        return ""
    return (
        f"The logged actions depend on more than the chosen window of {m}. They may then "
        "carry information that they will not carry under the new policy, which flatters "
        "the forecast. Compare with fw.fit_pomdp, or log some random play."
    )


def largest_candidate_warning(candidates: list[Candidate]) -> str:
    """Warn if the largest candidate of a kind won, and left the rewards partly unexplained."""
    winner = near_best_candidates(candidates)[0]
    of_its_kind = [each for each in candidates if type(each) is type(winner)]
    if len(of_its_kind) == 1 or winner is not of_its_kind[-1]:
        return ""
    first_loss = -of_its_kind[0].score.rewards.mean()
    if -winner.score.rewards.mean() < min(NEGLIGIBLE_REWARD_NATS, first_loss / 2):
        return ""
    return (
        f"The largest candidate of its kind, {winner.name}, predicted best and was still "
        "improving on the smaller ones. The truth may need more states, so the forecast may "
        "flatter. Try fw.fit_pomdp with more, or log more of what matters."
    )


def positivity_warning(split: Split, behaviour: Behaviour, imitates: bool) -> str:
    """Warn of a copy, and of what the players never tried."""
    avoided_actions = np.flatnonzero(off_limits(behaviour.counts).any(axis=0))
    holes = never_tried_text(split.steps, avoided_actions)
    remedy = "Some random play would help: a log cannot show what was never tried."
    if not holes:
        remedy = "A longer log, with more random play, might show something better."
    if imitates:
        copy = "The policy copies the players, because the log supports nothing better."
        return " ".join(filter(None, [copy, holes, remedy]))
    return holes and f"{holes} So a better policy may have been missed. {remedy}"


def loss_warning(choice: Choice, split: Split, behaviour: Behaviour, logged: Forecast) -> str:
    """Warn if the policy is forecast to earn less than the players, or after habits if it may."""
    forecast = choice.forecast
    rounding = 1e-6 * abs(logged.mean)
    if choice.imitates and forecast.low > logged.high + rounding:
        return (
            "The copy seems to beat the players by leaving out their less usual choices. If those "
            "were not slips, but had reasons that the log does not show, it may instead do far "
            "worse than they do. Ask them before you put it in their place."
        )
    if choice.imitates:
        falls_short = forecast.mean < logged.low - rounding
        if not (falls_short or reacts_to_rewards(split.steps, split.is_held_out, behaviour)):
            return ""
        return (
            "The copy may fall short of the players, so do not put it in their place. The log may "
            "be too short to copy them from, or they may go by what it cannot see, such as their "
            "rewards. If each reward is known in time, make it part of the observation."
        )
    if (forecast.low if choice.judged else forecast.high) >= logged.low - rounding:
        return ""
    return (
        "The policy may earn less than the players do. Do not adopt it without a trial, or a "
        "longer log with some random play."
    )


def doubts(
    choice: Choice,
    candidates: list[Candidate],
    split: Split,
    behaviour: Behaviour,
    logged: Forecast,
    play: Play,
) -> list[str]:
    """Return every warning that applies. ``play`` is the policy's, in its model."""
    messages = [
        positivity_warning(split, behaviour, choice.imitates),
        loss_warning(choice, split, behaviour, logged),
        short_log_warning(split),
        unflagged_ends_warning(split.steps),
        drift_warning(split.steps),
        rare_events_warning(split.steps),
    ]
    if choice.may_be_confounded:
        messages.insert(0, CONFOUNDING_WARNING)
    if not choice.imitates:
        too_much = long_streak_warning(play, split.steps, split.discount)
        if choice.judged and not too_much:
            too_much = heavy_use_warning(play, split.steps, split.discount)
        messages.append(too_much)
        messages.append(hasty_ends_warning(play, split.steps))
        errors = reward_errors(choice, split.steps)
        messages.append(build_up_warning(errors, split.steps, play))
        messages.append(longer_memory_warning(split, choice.candidate))
        messages.append(largest_candidate_warning(candidates))
    return list(filter(None, messages))
