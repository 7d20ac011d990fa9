"""Checks of how episodes finish: ends that are not flagged, and ends that come early."""

import numpy as np

from ...core.trajectory import MID_EPISODE, TERMINAL_STEP
from ...policies.simulation import Play
from ...support.arguments import Array
from ...support.result_warning import abbreviated_list
from ..em.encoding import EncodedSteps

MIN_ACTION_COUNT = 20  # an action that was taken less often may always come last by accident
LONG_EPISODE_FRACTION = 0.01  # the longest episodes, which are ignored as outliers


def _actions_taken_only_at(steps: EncodedSteps, mask: Array) -> list[str]:
    """Return the quoted names of the actions that were taken often, and only within ``mask``."""
    names = steps.alphabet.action_names
    counts = np.bincount(steps.actions, minlength=len(names))
    masked_counts = np.bincount(steps.actions[mask], minlength=len(names))
    actions = np.flatnonzero((counts >= MIN_ACTION_COUNT) & (masked_counts == counts))
    return [repr(names[a]) for a in actions]


def unflagged_ends_warning(steps: EncodedSteps) -> str:
    """Return a warning if no episode ended, yet some action always comes last; or else ""."""
    final_actions = _actions_taken_only_at(steps, ~steps.alphabet.has_observation[steps.symbols])
    if not final_actions or (steps.flags & TERMINAL_STEP).any():
        return ""
    return (
        f"No step ever follows {abbreviated_list(final_actions)}, yet no episode is marked as "
        "ended, so the model supposes that the game goes on. If it is over there, give read_log a "
        "column of flags as ended= (--ended on the command line)."
    )


def hasty_ends_warning(play: Play, steps: EncodedSteps) -> str:
    """Return a warning if a policy's episodes mostly end sooner than any logged one; or else ""."""
    starts = steps.sequence_starts
    lengths = np.diff(starts, append=len(steps))
    has_ended = steps.flags[starts + lengths - 1] & TERMINAL_STEP > 0
    whole = lengths[has_ended & (steps.flags[starts] & MID_EPISODE == 0)]
    played = np.diff(np.flatnonzero(play.flags), append=len(play.flags))  # the longest were cut
    if len(whole) < MIN_ACTION_COUNT or np.median(played) >= min(whole.min(), played.max()):
        return ""
    return (
        f"The model expects the policy to end its episodes sooner than {whole.min()} steps, which "
        "no logged episode did, so the policy may do harm. If a clock ends them, put the stage of "
        "the episode in the observation."
    )


def short_episodes_remark(steps: EncodedSteps, discount: float) -> str:
    """Return a remark if actions ended nearly all episodes within the horizon; or else ""."""
    final_actions = _actions_taken_only_at(steps, steps.flags & TERMINAL_STEP > 0)
    lengths = np.diff(steps.sequence_starts, append=len(steps))
    longest = int(np.quantile(lengths, 1 - LONG_EPISODE_FRACTION, method="higher"))
    if not final_actions or longest == 1 or longest >= 1 / (1 - discount):
        return ""
    return (
        f" Hardly any episode passed {longest} steps, so the policy and the forecast miss whatever "
        f"only longer play would show. If that matters, log more with "
        f"{abbreviated_list(final_actions)} taken rarely."
    )
