"""From a log to a policy, by hold-out model selection among windows and HMMs (chapter 13).

``selection`` runs it all. In the ``contest``, each of the ``candidates`` gets its ``scores``.
``choice`` picks a policy, helped by ``offline`` and ``confounding`` if the players had habits
(chapter 14), and ``forecasts`` evaluates it. ``doubts``, ``residuals`` and ``episode_ends`` give
the warnings, and ``summaries`` and ``results`` the report.
"""
