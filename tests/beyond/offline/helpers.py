"""Players with habits, and the logs that they keep.

A player is a function from the episode's earlier rows of (observation, action, reward), and the
observation just seen, to an action.
"""

import numpy as np

import finwin_tutorial as fw
from finwin_tutorial.beyond.em.encoding import encode_steps
from tests import plain


def record(observations, actions, rewards=None, sizes=(2, 2), **flags):
    rewards = np.zeros(len(actions)) if rewards is None else rewards
    return fw.Trajectory(
        observations, actions, rewards, n_observations=sizes[0], n_actions=sizes[1], **flags
    )


def encoded(*columns, **options):
    return encode_steps([record(*columns, **options)])


def kept_by(player, env, steps, slips=0.0, length=50, seed=0, sees_state=False):
    """Return the episodes of ``player``, who acts at random on a share ``slips`` of the steps."""
    rng, runs = np.random.default_rng(seed), []
    names = {"observation_names": env.observations, "action_names": env.actions}
    is_over = [name in ("gone", "over") for name in env.states]

    def draw(chances):
        return int(chances.cumsum()[:-1].searchsorted(rng.random(), "right"))

    while steps > 0:
        state, rows = draw(env.initial), []
        seen = draw(env.first_observation[state])
        while len(rows) < length and not is_over[state]:
            action = player(rows, state if sees_state else seen)
            if rng.random() < slips:
                action = rng.integers(len(env.actions))
            rows.append((seen, action, plain.reward(env, state, seen, action)))
            state = draw(env.transition[action, state])
            seen = draw(env.observation[action, state])
        runs.append(fw.Trajectory(*zip(*rows), ended=is_over[state], **names))
        steps -= len(rows)
    return runs


def tiger_expert(rows, seen):
    """Listen until one side has been heard twice more than the other, and open the other door."""
    lead = 0
    for (_, action, _), heard in zip(rows, [*(row[0] for row in rows[1:]), seen]):
        lead = 0 if action else lead + (1 if heard == 0 else -1)
    return {2: 2, -2: 1}.get(lead, 0)


def t_maze_expert(rows, seen):
    return 1 + next(o for o, _, _ in reversed(rows) if o < 2) if seen == 3 else 0


def repeats_what_paid(rows, seen):
    """On Probe: never look, and change the bet after a loss."""
    if not rows:
        return 1
    _, action, reward = rows[-1]
    return action if reward > 0 else 2 if action == 1 else 1


def looks_then_bets(rows, seen):
    """On Probe: look on every other step, and bet on what was seen."""
    return 1 + seen if rows and rows[-1][1] == 0 else 0


def loans(rates, n=2000):
    """One-step episodes. Lending pays on the grades A and B, and loses on C and D."""
    rng = np.random.default_rng(0)
    grades = rng.integers(4, size=n)
    lent = rng.random(n) < np.array(rates)[grades]
    paid = lent * np.where(rng.random(n) < np.array([0.02, 0.05, 0.4, 0.6])[grades], -5, 1)
    names = {"observation_names": list("ABCD"), "action_names": ["refuse", "lend"]}
    return [
        fw.Trajectory([o], [int(a)], [r], ended=True, **names)
        for o, a, r in zip(grades, lent, paid)
    ]


def random_episodes(pay, episodes=60, length=50, seed=0, **flags):
    """Random play, paid ``pay(episode, t, actions, rng)``."""
    rng, t = np.random.default_rng(seed), np.arange(length)
    columns = rng.integers(2, size=(episodes, 2, length))
    return [record(o, a, pay(n, t, a, rng), **flags) for n, (o, a) in enumerate(columns)]


def climbing(episode, t, actions, rng):
    return t / 25 + 0.3 * actions + rng.normal(0, 0.5, len(t))


def swapping(episode, t, actions, rng):
    return 1.0 * (rng.random(len(t)) < np.where(actions == (episode < 30), 0.7, 0.3))


def ruinous(episode, t, actions, rng):
    return actions * np.where((episode % 20 == 7) & (t == actions.argmax()), -600.0, 1)


def steady(episode, t, actions, rng):
    return actions + rng.normal(size=len(t))


def histories(run):
    """Return each step's whole history as a tuple. One from the start opens with -1."""
    entries = np.column_stack([run.observations, run.actions]).ravel().tolist()
    return [(-1,) * run.started + tuple(entries[: 2 * t + 1]) for t in range(len(run))]


def actions_alone(history):
    """Put -2 for each observation."""
    return tuple(-2 if (len(history) - i) % 2 else x for i, x in enumerate(history))


def last_fitting(history, contexts):
    """Return the index of the last of the ``contexts`` that ends the history."""
    views = history, actions_alone(history)
    return max(i for i, x in enumerate(contexts) if not x or x in (v[-len(x) :] for v in views))
