"""The event simulator, which serves every plant. `run.EventRun` is the way in."""
