"""From a plant to the tables that the building blocks read. Plain Python, run once a plant."""
