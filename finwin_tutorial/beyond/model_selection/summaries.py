"""A choice in words: what was chosen and why, whether it gains, and what its states look like."""

import numpy as np

from ...policies.controllers import Controller
from ..em.baum_welch import ExpectedCounts, parameter_counts
from ..em.encoding import Alphabet
from ..offline.returns import count_starts, shows_the_start
from .candidates import HMMCandidate, Split
from .choice import Choice
from .episode_ends import short_episodes_remark
from .forecasts import Forecast

MIN_STATE_ACTION_VISITS = 5  # with fewer, an action's mean reward in a state is not reported


def _rounded(value: float, size: float) -> str:
    """Write ``value`` with the decimals that give three digits to a number of this ``size``."""
    decimals = max(0, 2 - int(np.floor(np.log10(size or 1))))
    return f"{value:z,.{decimals}f}"


def choice_text(choice: Choice, split: Split, n_near_best: int) -> str:
    """Say what was chosen, and why."""
    kind = "a window policy"
    how = "draws its actions as they did"
    if isinstance(choice.policy, Controller):
        kind = f"a controller with {len(choice.policy)} node{'s' * (len(choice.policy) > 1)}"
        how = "keeps to their usual choices"
    if choice.imitates:
        return (
            f"Chose a copy of the players, as {kind} that {how}. No planned policy both kept to "
            "what they tried and beat the copy in every model that checked it. "
            f"The best model: {choice.candidate.name}."
        )
    held_out = f"the {len(split.held_out):,} held-out steps"
    tied = f"{n_near_best} candidates predicted {held_out} about equally well"
    if n_near_best == 1:
        reason = f"It predicted {held_out} clearly best."
    elif choice.judged:
        reason = f"{tied}, and its policy had the best worst case among them."
    elif isinstance(choice.candidate, HMMCandidate):
        reason = f"{tied}, and of those it is the fit with the fewest states."
    else:
        reason = f"{tied}, all of them windows, and it is the shortest."
    return (
        f"Chose {choice.candidate.name}. {reason} "
        f"The policy is {kind}, planned from the other {len(split.training):,} steps."
    )


def gain_text(choice: Choice, logged: Forecast, warned: bool = False) -> str:
    """Say whether the policy is better than the players. It is clearly so if no intervals meet."""
    forecast = choice.forecast
    rounding = 1e-6 * abs(logged.mean)
    is_clear_gain = forecast.low > logged.high + rounding
    if is_clear_gain and choice.imitates:
        verdict = "That gain is real only if their less usual choices were mere slips"
    elif is_clear_gain and warned:
        verdict = "The gain is clear in the models, but read the warning"
    elif is_clear_gain:
        verdict = "The gain is clear, provided that the log holds all that the players went by"
    elif forecast.high < logged.low - rounding:
        verdict = "That is clearly worse"
    else:
        verdict = "There is no clear gain, so this log gives no reason to replace them"
    size = max(abs(logged.mean), abs(forecast.mean))
    return (
        f"The players earn about {_rounded(logged.mean, size)}, and the policy should earn about "
        f"{_rounded(forecast.mean, size)}. {verdict}."
    )


def state_texts(counts: ExpectedCounts, alphabet: Alphabet, habits: bool = False) -> list[str]:
    """Say for each fitted state how common it is, what it shows, and what pays best in it.

    Players with ``habits`` tried different actions in different parts of a state, so that its
    rewards cannot be compared. Then it says what they mostly did.
    """
    n_states = counts.start.shape[1]
    first_seen = counts.start.reshape(2, -1, n_states).sum(axis=0).T
    seen = parameter_counts(counts, alphabet).emission.sum(axis=0) + first_seen  # [s, o]
    one_hot_action = np.eye(len(alphabet.action_names))[alphabet.action]
    visits = counts.state_counts.T @ one_hot_action  # [s, a]
    mean_rewards = counts.reward_sum.T @ one_hot_action / visits.clip(min=1)
    size = np.abs(mean_rewards).max()
    texts = []
    for s in range(n_states):
        text = f"State s{s} holds on {visits[s].sum() / visits.sum():.0%} of the steps."
        tried = np.flatnonzero(visits[s] >= MIN_STATE_ACTION_VISITS)
        if len(tried):
            o = seen[s].argmax()
            a = visits[s].argmax() if habits else tried[mean_rewards[s, tried].argmax()]
            how = "is the usual action there, and pays" if habits else "pays best there, at"
            text += (
                f" It most often shows {alphabet.observation_names[o]!r} "
                f"({seen[s, o] / seen[s].sum():.0%}), and {alphabet.action_names[a]!r} {how} "
                f"{_rounded(mean_rewards[s, a], size)}."
            )
        texts.append(text)
    return texts


def summary(
    choice: Choice, split: Split, n_near_best: int, logged: Forecast, warned: bool = False
) -> str:
    """Return the whole summary, with a line for each thought."""
    steps = split.steps
    text = choice_text(choice, split, n_near_best)
    if count_starts(steps) < 2:
        text += " One run shows too little of the start, so the average over the run stands for it."
    elif not shows_the_start(steps):
        text += " With so few episodes, the players' value is their average over the whole log."
    lines = [text + short_episodes_remark(steps, split.discount), gain_text(choice, logged, warned)]
    if isinstance(choice.candidate, HMMCandidate):
        lines += state_texts(choice.candidate.fit.counts, steps.alphabet, choice.judged)
    return "\n".join(lines)
