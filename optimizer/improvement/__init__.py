"""Which change to which station gains most."""
