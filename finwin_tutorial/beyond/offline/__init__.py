"""What a log's players did, and whether a policy learned from them may be trusted (chapter 14).

``behaviour`` estimates the behaviour policy and clones it, ``positivity`` finds what it never
tried, and ``returns`` what it earned. ``diagnostics`` looks for drift and for rare events.
"""
