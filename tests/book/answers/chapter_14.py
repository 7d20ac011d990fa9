SECOND = {
    "cloned_action": """
def cloned_action(record, history, m):
    for length in range(min(2 * m - 1, len(history)), 0, -2):
        votes = {}
        for start in range(0, len(record) - length, 2):
            if record[start : start + length] == history[-length:]:
                action = record[start + length]
                votes[action] = votes.get(action, 0) + 1
        if votes:
            return min(votes, key=lambda a: (-votes[a], a))
    return max(sorted(set(record[1::2])), key=record[1::2].count)
""",
    "unsupported_share": """
def unsupported_share(record, trial, m, least):
    ends = range(2 * m, len(trial) + 1, 2)
    rare = 0
    for end in ends:
        piece = trial[end - 2 * m : end]
        seen = sum(record[i : i + 2 * m] == piece for i in range(0, len(record), 2))
        rare += seen < least
    return rare / len(ends)
""",
}

SLIPS = {
    "cloned_action": [
        ("-(2 * m - 1):", "-m:"),
        ("-(2 * m - 1):", "0:"),
        ("range(1, len(record), 2)", "range(len(record))"),
        ("window = window[2:]", "window = ()"),
        ("window = window[2:]", "window = window[:-2]"),
        ("int(np.bincount(actions).argmax())", "actions[0]"),
    ],
    "unsupported_share": [
        ("steps[i:i + 2 * m]", "steps[i:i + 2 * m - 1]"),
        ("in pairs(trial)", "in set(pairs(trial))"),
        ("2 * m + 1, 2)", "2 * m, 2)"),
        ("2 * m + 1, 2)", "2 * m + 1)"),
        ("< least", "<= least"),
        ("< least", "== 0"),
    ],
}
