"""The event simulator, which serves every plant."""
