"""What ``learn_from`` returns."""

import textwrap
from dataclasses import dataclass

from ...core.pomdp import POMDP
from ...method.superstate import WindowMDP
from ...policies.controllers import Controller
from ...policies.window_policies import WindowPolicy
from ...support.records import Record
from ...support.tables import Table, escape
from .forecasts import Forecast

CANDIDATE_COLUMNS = ["candidate", "score", "behind the best, in standard errors", "verdict"]


@dataclass(frozen=True, repr=False, eq=False)
class Learned(Record):
    """A policy from a log. It prints as its summary, its candidates and its two forecasts.

    Attributes:
        policy: A :class:`Controller` or a :class:`WindowPolicy`, with the log's names.
            Its ``describe()`` says what it does.
        model: The :class:`POMDP` or :class:`WindowMDP` in which it was planned. If the policy
            ``imitates``, this is the model that fits the log best, and nothing was planned in it.
        forecast: The :class:`Forecast` of its value.
        summary: What was chosen and why, in words.
        rows: The rows of ``candidates``.
        logged: The :class:`Forecast` of what the log's own players earn, on the same scale. It is
            ``None`` only in a result that was pickled without one.
        imitates: Whether the policy is a copy of the players, because the log supports nothing
            better.
    """

    policy: Controller | WindowPolicy
    model: POMDP | WindowMDP
    forecast: Forecast
    summary: str
    rows: tuple[tuple[str, float, float, str], ...]
    logged: Forecast | None = None
    imitates: bool = False

    @property
    def candidates(self) -> Table:
        """A row for each candidate. Its score is the log-likelihood per held-out step."""
        return Table(CANDIDATE_COLUMNS, self.rows, digits=4)

    def _tables(self) -> list[Table]:
        forecasts = {"the players, as logged": self.logged, "the policy, forecast": self.forecast}
        rows = [(name, x.mean, x.low, x.high) for name, x in forecasts.items() if x is not None]
        return [self.candidates, Table(["", "value", "90% interval from", "to"], rows)]

    def __repr__(self) -> str:
        paragraphs = (textwrap.fill(line, 88) for line in self.summary.split("\n"))
        return "\n".join([*paragraphs, "", super().__repr__()])

    def _repr_html_(self) -> str:
        text = escape(self.summary).replace("\n", "<br>")
        return f'<p class="mathjax_ignore">{text}</p>{super()._repr_html_()}'
