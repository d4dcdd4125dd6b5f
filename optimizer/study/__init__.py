"""Capacity studies: every combination of some varied values, each optimized as a run of its own.

`definition` reads the file, and `scenarios` expands and checks it. Each `task` runs in a worker
process, on this machine (`local`) or under Dask (`cluster`), and ends in the study's `folder`.
`summary` and `report` are drawn from that folder alone.
"""

from optimizer.study.drawing import redraw_study

__all__ = ["redraw_study"]
