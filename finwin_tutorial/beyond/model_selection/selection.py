"""From a log to a policy, in five steps: split, fit, choose, forecast and doubt."""

from collections.abc import Iterable

import numpy as np

from ...core.trajectory import Trajectory
from ...method.estimation import checked_trajectories
from ...policies.agents import with_typical_play
from ...support.arguments import Seed, discount_factor, random_generator
from ...support.progress import progress_bar
from ...support.result_warning import warn
from ..em.encoding import encode_steps
from ..em.fitting import PROGRESS_ITERATIONS
from ..offline.behaviour import estimate_behaviour, has_habits
from ..offline.panel import play_in
from ..offline.returns import value_range
from .candidates import Candidate, Split
from .choice import Choice, allow_for_confounding, choose_by_panel, choose_by_score
from .contest import HMM_STATE_COUNTS, fit_candidates, held_out_mask, near_best_candidates
from .doubts import doubts
from .forecasts import clipped, logged_forecast
from .results import Learned
from .scores import paired_z_score
from .summaries import summary

TARGET_BLOCK_COUNT = 50  # a log of few episodes is cut into about this many blocks
MIN_BLOCK_STEPS = 50  # unless the log is too short for five such blocks


def _rows(candidates: list[Candidate], choice: Choice) -> tuple[tuple[str, float, float, str], ...]:
    """Return the table of candidates."""
    best_score = max((each.score.total for each in candidates), key=np.sum)
    verdicts = {each.name: "about as good" for each in near_best_candidates(candidates)}
    verdicts[choice.candidate.name] = "best fit" if choice.imitates else "chosen"
    return tuple(
        (
            each.name,
            float(each.score.total.mean()),
            paired_z_score(best_score, each.score.total),
            verdicts.get(each.name, ""),
        )
        for each in candidates
    )


def learn_from(
    trajectories: Trajectory | Iterable[Trajectory], *, discount: float, seed: Seed = None
) -> Learned:
    """Learn a policy from a log, and forecast what it will earn beside what the players earned.

    A fifth of the log is held out. Smoothed windows, and fits with 2, 4, 8 and 16 hidden states,
    learn from the rest and predict it. If the actions look random, the policy is planned in the
    fit with the fewest states of those that do about as well as the best, or else in the shortest
    such window. It is evaluated in a model refitted to the held-out steps.

    If the players had habits, each of those fits, and the shortest of those windows, proposes a
    policy and judges all of them. A policy must stay close to what the players tried, and beat a
    copy of them in every judge. If none does, the result is that copy, and ``imitates`` is set.
    This makes harm rarer, but not impossible.

    One warning lists the reasons for doubt, such as a copy, actions never tried, drift, rare
    events, or a short log. It can only sometimes tell that the players saw more than the log shows.

    Args:
        trajectories: One :class:`Trajectory`, or any number, as from :func:`read_log`.
        discount: gamma, which a log does not show.
        seed: Fixes the held-out steps and the fits' random starts.

    Returns:
        What was :class:`Learned`.

    >>> env = fw.make("probe")
    >>> result = fw.learn_from(fw.sample(env, 5000, seed=0), discount=0.9, seed=0)
    >>> result.summary.split(".")[0], fw.evaluate(result.policy, env) > 6.1
    ('Chose 2 hidden states', True)
    """
    discount = discount_factor(discount)
    rng = random_generator(seed)
    steps = encode_steps(list(checked_trajectories(trajectories)))
    if len(steps) < 5:
        raise ValueError(
            f"The log has {len(steps)} steps, so a fifth cannot be held out. Log more."
        )
    block_steps = min(max(MIN_BLOCK_STEPS, len(steps) // TARGET_BLOCK_COUNT), len(steps) // 5)
    block_ids = steps.block_ids(block_steps)
    split = Split(steps, held_out_mask(block_ids, rng), discount)
    held_out_blocks = block_ids[split.is_held_out]
    possible = value_range(steps, discount)
    with progress_bar((len(HMM_STATE_COUNTS) + 1) * PROGRESS_ITERATIONS, "iterations") as advance:
        logged = clipped(logged_forecast(steps, discount, block_ids), *possible)
        behaviour = estimate_behaviour(steps)
        habits = has_habits(steps, behaviour)
        candidates = fit_candidates(split, rng, advance, habits)
        if habits:
            choice = choose_by_panel(candidates, split, held_out_blocks, behaviour, logged, advance)
            choice = allow_for_confounding(choice, candidates, split, behaviour, logged)
        else:
            choice = choose_by_score(candidates, split, held_out_blocks)
        choice = choice._replace(forecast=clipped(choice.forecast, *possible))
        play = play_in(choice.policy, choice.model)
        messages = doubts(choice, candidates, split, behaviour, logged, play)
    if messages:
        warn("\n".join(messages))
    return Learned(
        policy=with_typical_play(choice.policy, play),
        model=choice.model,
        forecast=choice.forecast,
        summary=summary(
            choice, split, len(near_best_candidates(candidates)), logged, bool(messages)
        ),
        rows=_rows(candidates, choice),
        logged=logged,
        imitates=choice.imitates,
    )
