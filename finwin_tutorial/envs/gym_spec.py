"""A model as the arguments of a Gymnasium spec, which must be fit for JSON.

Users store specs, so the entry point and its arguments must keep their names.
"""

import base64
import inspect
import io
from typing import Any

import numpy as np

from ..core.pomdp import POMDP
from .gym_env import POMDPEnv

ENTRY_POINT = f"{__name__}:from_spec"


def spec_kwargs(env: POMDP) -> dict[str, Any]:
    """Return what ``from_spec`` needs. The arrays are one string, since specs are often copied."""
    fields = {key: getattr(env, key) for key in inspect.signature(POMDP).parameters}
    arrays: dict[str, Any] = {k: v for k, v in fields.items() if isinstance(v, np.ndarray)}
    archive = io.BytesIO()
    np.savez_compressed(archive, **arrays)
    model = {
        key: list(value) if isinstance(value, tuple) else value
        for key, value in fields.items()
        if key not in arrays
    }
    return {"model": model, "arrays": base64.b64encode(archive.getvalue()).decode()}


def from_spec(model: dict[str, Any], arrays: str, render_mode: str | None = None) -> POMDPEnv:
    """Make the environment that ``spec_kwargs`` described."""
    with np.load(io.BytesIO(base64.b64decode(arrays)), allow_pickle=False) as archive:
        return POMDPEnv(POMDP(**model, **archive), render_mode)
