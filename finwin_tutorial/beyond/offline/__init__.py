"""What a log's players did, and whether a policy learned from them may be trusted (chapter 14).

``behaviour`` estimates the behaviour policy, ``cloning`` copies it, ``positivity`` finds what it
never tried, and ``returns`` what it earned. The ``panel`` judges a policy against the clone, and
``diagnostics`` looks for drift and for rare events.
"""
