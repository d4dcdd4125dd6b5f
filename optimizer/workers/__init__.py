"""Calling a function in a process of its own, which may crash or be stopped and take nothing along.

`parent` starts such a process and talks to it. `child` is its program.
"""

from optimizer.workers.parent import Worker, WorkerDiedError

__all__ = ["Worker", "WorkerDiedError"]
