"""Look for a sign that the players saw more of the hidden state than the log shows.

Such a log is explained well by a small fit whose states also emit the actions. That fit competes
with the best candidate for what follows each action, and with the estimated behaviour policy for
the action itself. It can tie on a sound log too, and then it matters only if it disagrees.
"""

from dataclasses import replace

import numpy as np

from ..em.baum_welch import m_step_with_prior
from ..em.encoding import determines_reward
from ..em.fitting import run_em
from ..em.to_pomdp import pomdp_from_counts
from ..offline.behaviour import Behaviour
from ..offline.panel import AnyPolicy, ratings
from .candidates import Candidate, HMMCandidate, Split
from .contest import SIGNIFICANT_STANDARD_ERRORS
from .scores import STRICT_STANDARD_ERRORS, action_score, hmm_score, paired_z_score

MAX_EMITTING_STATES = 4  # a larger fit could spend its states on the players' own memory
EMITTING_ITERATIONS = 60


def value_if_players_saw_more(
    policy: AnyPolicy, floor: float, candidates: list[Candidate], split: Split, behaviour: Behaviour
) -> float | None:
    """Return the policy's value in such a fit, if it wins, or ties and rates it below ``floor``."""
    alphabet = replace(split.steps.alphabet, emits_actions=True)
    if determines_reward(split.steps.actions, split.steps.rewards):  # as if nobody ever erred
        alphabet = replace(alphabet, has_observation_reward=False)
    training = replace(split.training, alphabet=alphabet)
    held_out = replace(split.held_out, alphabet=alphabet)
    min_reward = split.steps.rewards.min()
    best_score = max((each.score.total for each in candidates), key=np.sum)
    rival_score = best_score + action_score(split.steps, split.is_held_out, behaviour)
    for each in candidates:
        if isinstance(each, HMMCandidate) and each.n_states <= MAX_EMITTING_STATES:
            fit = run_em(
                m_step_with_prior(each.fit.counts, alphabet), training, EMITTING_ITERATIONS
            )
            score = hmm_score(fit.counts, held_out, sees_rewards=True)
            lead = paired_z_score(score.total, rival_score)
            can_tie = each.n_states == 2  # more states can mimic any random choice
            if lead > (-SIGNIFICANT_STANDARD_ERRORS if can_tie else STRICT_STANDARD_ERRORS):
                model = pomdp_from_counts(fit.counts, training, split.discount, min_reward)
                (value,) = ratings(policy, [model], split.steps)
                if lead > STRICT_STANDARD_ERRORS or value < floor:
                    return float(value)
    return None
