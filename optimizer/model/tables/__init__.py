"""Tables of stations, as people save them.

`delimited` and `workbook` read a file into a `Sheet`. `headers` finds what its columns mean,
`cells` reads their values, `flow` the routing, and `stations` joins these into a model's rows.
"""

from optimizer.model.tables.stations import TABLE_SUFFIXES, with_table
from optimizer.model.tables.template import write_template

__all__ = ["TABLE_SUFFIXES", "with_table", "write_template"]
