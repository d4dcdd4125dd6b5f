"""What tables say in their own ways, put into the keys of a model.

Each module rewrites the rows' values: `speeds`, `losses`, `flow` and `buffers` those of the table
of stations, and `further` adds the other sheets. `settings` reads the top-level keys.
"""
