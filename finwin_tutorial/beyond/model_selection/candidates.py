"""The two kinds of candidate model: an HMM and a window MDP.

Each plans a policy on the training steps, and is refitted to held-out steps to evaluate it.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property

from ...analysis.evaluation import automaton_value, model_value
from ...analysis.point_based.solver import plan_controller
from ...core.pomdp import POMDP
from ...core.windows import Windows
from ...method.estimation import estimated_model
from ...method.fast.counting import WindowCounter
from ...method.planning import solve
from ...method.smoothing import Smoothing, checked_windows
from ...method.superstate import WindowMDP
from ...policies.agents import automaton_of
from ...policies.controllers import Controller
from ...policies.window_policies import WindowPolicy
from ...support.arguments import Array
from ...support.limits import TooLargeError
from ..em.baum_welch import m_step_with_prior
from ..em.encoding import EncodedSteps
from ..em.fitting import Fit, run_em
from ..em.to_pomdp import copy_known_rewards, initial_joint_distribution, pomdp_from_counts
from .scores import Score

MAX_WINDOW_LENGTH = 12
MAX_WINDOW_TABLE_ENTRIES = 5 * 10**6  # in the table [w, a, o]: more would be slow to plan in
REFIT_ITERATIONS = 100  # of EM, on all the held-out steps
JACKKNIFE_ITERATIONS = 30  # of EM, on each subset of them
REFIT_TOLERANCE = 1e-4  # a refit that stopped early would move too little, and narrow the interval
MIN_HELD_OUT_STARTS = 10  # with fewer, the initial distribution comes from the training steps
# As a fraction of the rewards' spread over the horizon: a gain not worth a larger controller.
NEGLIGIBLE_VALUE_FRACTION = 1e-4

# From a mask of the held-out steps to the policy's value in a model fitted to those steps.
Evaluator = Callable[[Array], float]


@dataclass(frozen=True)
class Split:
    """A log, split into training steps and held-out steps."""

    steps: EncodedSteps
    is_held_out: Array
    discount: float

    @cached_property
    def training(self) -> EncodedSteps:
        """The steps that the candidates are fitted to."""
        return self.steps.subset(~self.is_held_out)

    @cached_property
    def held_out(self) -> EncodedSteps:
        """The steps that score the candidates and evaluate the policy."""
        return self.steps.subset(self.is_held_out)


@dataclass(frozen=True)
class HMMCandidate:
    """A fit with hidden states."""

    n_states: int
    score: Score
    fit: Fit

    @property
    def name(self) -> str:
        """Its name in the summary and in the table of candidates."""
        return f"{self.n_states} hidden states"

    def model(self, split: Split) -> POMDP:
        """Return it as a model of the training steps."""
        min_reward = split.steps.rewards.min()
        return pomdp_from_counts(self.fit.counts, split.training, split.discount, min_reward)

    def plan(self, split: Split) -> tuple[Controller, POMDP, Evaluator]:
        """Return a policy, its model, and a function that evaluates it on held-out steps."""
        discount = split.discount
        held_out = split.held_out
        min_reward = split.steps.rewards.min()
        model = self.model(split)
        reward_std = split.steps.rewards.std() or abs(min_reward) or 1
        policy = plan_controller(model, NEGLIGIBLE_VALUE_FRACTION * reward_std / (1 - discount))
        params = m_step_with_prior(self.fit.counts, held_out.alphabet)
        refit = run_em(params, held_out, REFIT_ITERATIONS, tolerance=REFIT_TOLERANCE)
        initial_joint = None
        if refit.counts.start[: len(model.observations)].sum() < MIN_HELD_OUT_STARTS:
            initial_joint = initial_joint_distribution(self.fit.counts, split.training)

        def evaluate_on(mask: Array) -> float:
            steps = held_out.subset(mask)
            fit = run_em(refit.params, steps, JACKKNIFE_ITERATIONS, tolerance=REFIT_TOLERANCE)
            refitted = pomdp_from_counts(fit.counts, steps, discount, min_reward, initial_joint)
            return automaton_value(automaton_of(policy), copy_known_rewards(model, refitted))

        return policy, model, evaluate_on


@dataclass(frozen=True)
class WindowCandidate:
    """The smoothed estimate of the window MDP on ``windows``."""

    windows: Windows
    score: Score

    @property
    def name(self) -> str:
        """Its name in the summary and in the table of candidates."""
        return f"a window of {self.windows.length}"

    def _estimate(self, steps: EncodedSteps, discount: float, smoothing: Smoothing) -> WindowMDP:
        counter = WindowCounter(self.windows, squared_deviations=smoothing == "auto")
        counter.add(steps.observations, steps.actions, steps.rewards, steps.flags)
        return estimated_model(counter.counts, self.windows, discount, "starts", smoothing)

    def model(self, split: Split) -> WindowMDP:
        """Return it as a model of the training steps."""
        return self._estimate(split.training, split.discount, "auto")

    def plan(self, split: Split) -> tuple[WindowPolicy, WindowMDP, Evaluator]:
        """Return a policy, its model, and a function that evaluates it on held-out steps."""
        model = self.model(split)
        policy = solve(model).policy

        def evaluate_on(mask: Array) -> float:
            # With no smoothing, only an unvisited window backs off to a shorter one.
            refitted = self._estimate(split.held_out.subset(mask), split.discount, smoothing=0)
            return model_value(refitted, policy.probabilities)

        return policy, model, evaluate_on


Candidate = HMMCandidate | WindowCandidate


def windows_within_limits(steps: EncodedSteps) -> Iterator[Windows]:
    """Yield the windows of length 1, 2, ..., within the limits on length, size and memory."""
    observations = steps.alphabet.observation_names
    actions = steps.alphabet.action_names
    for length in range(1, MAX_WINDOW_LENGTH + 1):
        try:
            windows = checked_windows(observations, actions, length, "auto")
        except TooLargeError:
            return
        entries = len(windows) * len(actions) * len(observations)
        if length > 1 and entries > MAX_WINDOW_TABLE_ENTRIES:
            return
        yield windows
