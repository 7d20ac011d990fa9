"""Run ``learn_from`` once, with whichever version of the library is first on the path.

It reads a pickle of plain values from standard input, saves the policy, and prints JSON.
"""

import json
import pickle
import resource
import sys
import time
import warnings

import scipy.sparse.linalg  # noqa: F401  (so that loading it is not timed)
import scipy.special  # noqa: F401

import finwin_tutorial as fw

if __name__ == "__main__":
    episodes, names, discount, policy_path = pickle.load(sys.stdin.buffer)
    log = [fw.Trajectory(*columns, ended=ended, **names) for *columns, ended in episodes]
    with warnings.catch_warnings(record=True, action="always", category=fw.ResultWarning) as caught:
        start = time.process_time()
        result = fw.learn_from(log, discount=discount, seed=0)
        seconds = time.process_time() - start
    fw.save(result.policy, policy_path)
    report = {"seconds": seconds, "warned": bool(caught)}
    report |= {"low": result.forecast.low, "high": result.forecast.high}
    print(json.dumps(report | {"memory": resource.getrusage(resource.RUSAGE_SELF).ru_maxrss}))
