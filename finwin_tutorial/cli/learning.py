"""What ``finwin learn`` prints and draws."""

import warnings
from dataclasses import asdict
from typing import Any

import numpy as np

from ..analysis.certificate import Certificate
from ..analysis.curves import learning_curves
from ..core.pomdp import POMDP
from ..method.planning import Solution
from ..method.superstate import WindowMDP, visits_with_outcome
from ..policies.window_policies import WindowPolicy
from ..support.arguments import Array
from ..support.result_warning import ResultWarning
from ..support.tables import MAX_ROWS, Table


def policy_as_json(solution: Solution) -> list[dict[str, Any]]:
    """List every window with its action."""
    windows = solution.policy.windows
    return [
        {"window": windows.names(w), "action": windows.actions[a]}
        for w, a in enumerate(solution.policy.actions)
    ]


def certificate_as_json(certificate: Certificate) -> dict[str, Any]:
    """List the certificate's fields. JSON has no infinity, so a missing bound is null."""
    return asdict(certificate) | ({} if certificate.visits else {"gap": None})


def policy_as_table(policy: WindowPolicy, mdp: WindowMDP, reachable: Array) -> Table:
    """Tabulate the policy on its ``reachable`` windows, or on the most visited of them if many."""
    windows = policy.windows
    visits = visits_with_outcome(mdp)[reachable].sum(axis=1)
    shown = np.arange(len(reachable))
    title = (
        f"The policy can meet {len(reachable)} of the {len(windows)} windows (oldest step first)."
    )
    if len(reachable) > MAX_ROWS:
        by_visits = np.argsort(-visits, kind="stable")[: np.count_nonzero(visits)]
        shown = np.sort(by_visits[:MAX_ROWS])
        title += f"\nThese {len(shown)} were seen most; --json lists all."
    rows = [
        (" ".join(windows.names(w)), windows.actions[policy.actions[w]], n_visits)
        for w, n_visits in zip(reachable[shown], visits[shown])
    ]
    return Table(["window", "action", "times seen"], rows, title=title)


def value_text(value: float, env: POMDP) -> str:
    """Write a value of ``env`` with four decimals, unless its rewards are too small for that."""
    return f"{value:.4e}" if 0 < np.abs(env.reward).max() < 0.01 else f"{value:z.4f}"


def learning_plot(env: POMDP, settings: dict[str, Any], file_format: str) -> bytes:
    """Draw the true value at points along the trajectory that was sampled with ``settings``."""
    from ..display.panels import curves_panel
    from ..display.pictures import export

    lengths = [
        *np.geomspace(min(100, settings["steps"]), settings["steps"], 9)[:-1].round(),
        settings["steps"],
    ]
    options = {key: settings[key] for key in ("iterations", "episode_length", "smoothing")}
    with warnings.catch_warnings(action="ignore", category=ResultWarning):  # learn has warned
        curves = learning_curves(env, [settings["window"]], lengths, [settings["seed"]], **options)
    title = f"{env.name}, seed {settings['seed']}"
    return export([curves_panel(curves, true=True, title=title)], file_format)
