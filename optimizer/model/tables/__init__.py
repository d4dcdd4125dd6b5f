"""Tables of stations, as people save them.

`formats` reads a file into grids of cells (`sheets`). `layout` finds what their columns and rows
are (`table`), `values` reads the cells, and `plant` puts those into a model's keys. `document`
leads through these steps, and `account` tells how they went.
"""

from optimizer.model.tables.account import account
from optimizer.model.tables.document import TABLE_OPTIONS, with_table
from optimizer.model.tables.formats import TABLE_SUFFIXES, WORKBOOK_SUFFIXES
from optimizer.model.tables.formats.frames import is_frame
from optimizer.model.tables.table import Findings
from optimizer.model.tables.template import write_template

__all__ = [
    "TABLE_OPTIONS",
    "TABLE_SUFFIXES",
    "WORKBOOK_SUFFIXES",
    "Findings",
    "account",
    "is_frame",
    "with_table",
    "write_template",
]
