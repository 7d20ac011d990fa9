"""Summarise what a policy did as a short decision list, whose rules are chosen greedily."""

import numpy as np

from ..core.contexts import Context, Contexts, context_text, contexts_to_report
from ..support.arguments import Array, Names
from ..support.tables import Table
from .simulation import Play

MAX_RULES = 20
CAUTIONS = 1, 20  # a rough rule may be the best summary, or may hide several exact ones
MIN_RULE_SHARE = 0.015  # of the steps without the commonest action: a rule must put so many right


def _best_rule(
    level: Contexts, actions: Array, lengths: Array, is_right: Array, caution: int
) -> tuple[int, ...]:
    """Return the gain of the best rule of this length, its context, and its action.

    ``lengths`` are those of the rules that now decide the steps. A new rule overrides shorter ones.
    It gains 1 for each step that it puts right, and loses ``caution`` for each that it puts wrong.
    """
    is_open = lengths[level.steps] < level.entries.shape[1]
    steps = level.steps[is_open]
    n_actions = level.counts.shape[1]
    cells = level.ids[is_open] * n_actions + actions[steps]
    right, wrong = (
        np.bincount(cells[mask], minlength=level.counts.size).reshape(-1, n_actions)
        for mask in (is_right[steps], ~is_right[steps])
    )
    gains = wrong - caution * (right.sum(axis=1, keepdims=True) - right)
    return (int(gains.max()), *divmod(int(gains.argmax()), n_actions))


def decision_list(
    play: Play, n_actions: int, caution: int = 1
) -> tuple[list[tuple[Context, int]], Array]:
    """Return rules (context, action), and the one that decides each step: the longest that fits."""
    commonest = int(np.bincount(play.actions).argmax())
    min_gain = max(1, round(MIN_RULE_SHARE * np.count_nonzero(play.actions != commonest)))
    levels = contexts_to_report(*play, n_actions, min_gain)
    rules: list[tuple[Context, int]] = [((), commonest)]
    rule_of_step = np.zeros(len(play.actions), dtype=np.int64)
    while levels and len(rules) < MAX_RULES:
        lengths, said = np.array([(len(context), a) for context, a in rules])[rule_of_step].T
        is_right = said == play.actions
        offers = [_best_rule(level, play.actions, lengths, is_right, caution) for level in levels]
        i = int(np.argmax([gain for gain, _, _ in offers]))  # the shortest, if they tie
        gain, context, action = offers[i]
        if gain < min_gain:
            break
        steps = levels[i].steps[levels[i].ids == context]
        rule_of_step[steps[lengths[steps] < levels[i].entries.shape[1]]] = len(rules)
        rules.append((tuple(levels[i].entries[context].tolist()), action))
    return rules, rule_of_step


def description_table(play: Play, names: tuple[Names, Names], setting: str) -> Table:
    """Tabulate the decision list of ``play``, longest rule first."""
    attempts = []
    for caution in CAUTIONS:
        rules, rule_of_step = decision_list(play, len(names[1]), caution)
        is_right = np.array([action for _, action in rules])[rule_of_step] == play.actions
        attempts.append((rules, rule_of_step, is_right))
    rules, rule_of_step, is_right = max(attempts, key=lambda attempt: attempt[2].sum())
    rows = []
    for i in sorted(np.unique(rule_of_step), key=lambda i: -len(rules[i][0])):
        context, action = rules[i]
        decides = rule_of_step == i
        history = context_text(context, *names) if context else "anything"
        shares = float(decides.mean()), float(is_right[decides].mean())
        rows.append((history, names[1][action], *shares))
    percent = 100 * np.count_nonzero(is_right) // len(is_right)
    title = (
        f"What the policy does {setting}.\nTake the first row that fits. "
        f"The rows give its action on {percent}% of the steps."
    )
    header = "history, oldest first", "action", "share of steps", "share right"
    return Table(header, rows, title=title)
