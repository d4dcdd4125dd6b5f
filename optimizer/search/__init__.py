"""Searching: the front on a fast method, then the answer on an accurate one.

`space` says what may be chosen and `objective` what is wanted; an `estimator` measures designs.
`marginal`, `exhaustive` and `genetic` draw the front. `local` and `target` improve one design, on
any estimator, and so serve both the fast search and refinement.
"""
