"""Pessimism: a panel of models judges each policy against a clone of the players.

The *judges* are the models that predict the log about equally well. A policy is credited only with
the least gain that any of them grants it, and is marked down for what the log has not tried.
"""

import numpy as np

from ...analysis.chains import product_chain
from ...analysis.evaluation import automaton_value
from ...analysis.linear_solve import solve_bellman_equation
from ...core.pomdp import POMDP
from ...core.trajectory import TERMINAL_STEP
from ...method.superstate import WindowMDP
from ...policies.agents import automaton_of
from ...policies.automata import Automaton
from ...policies.controllers import Controller
from ...policies.memory import window_memory
from ...policies.simulation import ENDED, Play, World, pomdp_world, simulate
from ...policies.window_policies import WindowPolicy, is_random
from ...support.arguments import Array
from ...support.probability import draw_rows, normalised
from ..em.encoding import EncodedSteps
from .behaviour import Behaviour
from .cloning import likeliest_actions, random_clone, situation_tracker
from .positivity import off_limits, unsupported_share

MAX_OFF_LIMITS_SHARE = 0.05
NEGLIGIBLE_GAIN = 0.01  # of the rewards' standard deviation, at every step

Model = POMDP | WindowMDP
AnyPolicy = Controller | WindowPolicy


def _window_world(mdp: WindowMDP) -> World:
    """Return the world whose states are the windows of ``mdp``."""
    memory = window_memory(mdp.windows)

    def begin(n: int, rng: np.random.Generator) -> tuple[Array, Array]:
        observations = draw_rows(np.tile(mdp.initial, (n, 1)), rng)
        return memory.first[observations], observations

    def step(windows: Array, actions: Array, rng: np.random.Generator) -> tuple[Array, Array]:
        rows = mdp.transition[windows, actions]
        outcomes = draw_rows(np.column_stack([rows, (1 - rows.sum(axis=1)).clip(min=0)]), rng)
        observations = np.where(outcomes == rows.shape[1], ENDED, outcomes)
        return memory.updates[memory.update_row[windows], actions, observations], observations

    return World(begin, step, mdp.discount)


def play_in(policy: AnyPolicy, model: Model) -> Play:
    """Simulate a policy in a model of the same log."""
    world = pomdp_world(model) if isinstance(model, POMDP) else _window_world(model)
    return simulate(automaton_of(policy), world)


def ratings(policy: AnyPolicy, judges: list[Model], steps: EncodedSteps) -> Array:
    """Return the value of ``policy`` in each of the ``judges``."""
    if isinstance(policy, WindowPolicy) and not is_random(policy):
        policy = likeliest_actions(automaton_of(policy), steps)  # far fewer nodes than windows
    return np.array([_value(automaton_of(policy), judge) for judge in judges])


def _value(automaton: Automaton, model: Model) -> float:
    if isinstance(model, POMDP):
        return automaton_value(automaton, model)
    factors, reward, start = product_chain(model, automaton)
    return float(start @ solve_bellman_equation(factors, reward, model.discount))


def random_play_ratings(judges: list[Model], steps: EncodedSteps) -> Array:
    """Return the value, in each judge, of drawing uniformly from the actions that the log holds."""
    n_observations = len(steps.alphabet.observation_names)
    was_taken = np.bincount(steps.actions, minlength=len(steps.alphabet.action_names)) > 0
    updates = np.zeros((1, len(was_taken), n_observations), dtype=np.int64)
    automaton = Automaton(updates[0, 0], updates, normalised(was_taken[None] * 1.0))
    return np.array([_value(automaton, each) for each in judges])


def negligible_gain(steps: EncodedSteps, discount: float) -> float:
    """Return a difference in value that is too small to act on, or is mere rounding."""
    ending_rate = np.mean(steps.flags & TERMINAL_STEP > 0)
    per_step = NEGLIGIBLE_GAIN * steps.rewards.std() + 1e-9 * np.abs(steps.rewards).max()
    return float(per_step / (1 - discount * (1 - ending_rate)))


def best_clone(
    judges: list[Model], steps: EncodedSteps, behaviour: Behaviour
) -> tuple[AnyPolicy, Array]:
    """Return a clone and its ratings. It keeps to the usual choices, unless the rarer ones pay."""
    tracker, _ = situation_tracker(behaviour, len(steps.alphabet.observation_names))
    usual = likeliest_actions(tracker, steps)
    mixed = random_clone(steps, behaviour)
    usual_ratings = ratings(usual, judges, steps)
    mixed_ratings = ratings(mixed, judges, steps)
    if (mixed_ratings - usual_ratings).mean() > negligible_gain(steps, judges[0].discount):
        return mixed, mixed_ratings
    return usual, usual_ratings


def judge(
    policies: list[AnyPolicy], judges: list[Model], steps: EncodedSteps, behaviour: Behaviour
) -> AnyPolicy:
    """Return the policy with the best pessimistic gain over a clone; or the clone, if none gains.

    Each of the ``policies`` was planned in the judge of the same index.
    """
    discount = judges[0].discount
    tracker, situations = situation_tracker(behaviour, len(steps.alphabet.observation_names))
    best, baseline = best_clone(judges, steps, behaviour)
    random_ratings = random_play_ratings(judges, steps)
    is_off_limits = (off_limits(behaviour.counts) & behaviour.untried)[situations]
    is_untried = behaviour.untried[situations]
    best_gain = negligible_gain(steps, discount)
    for policy, own_model in zip(policies, judges):
        play = play_in(policy, own_model)
        if unsupported_share(play, tracker, is_off_limits, discount) > MAX_OFF_LIMITS_SHARE:
            continue
        # The sooner it takes a step that the log never tried, the nearer it is to random play.
        untried_share = unsupported_share(play, tracker, is_untried, discount)
        values = ratings(policy, judges, steps)
        values -= untried_share * (values - random_ratings).clip(min=0)
        if (values - baseline).min() > best_gain:
            best_gain = (values - baseline).min()
            best = policy
    return best
