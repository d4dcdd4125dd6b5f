"""From the keys of a document to a `Plant`, and to the decisions about it.

`stations` reads one row, with `machines`, `stops`, `shifts` and `routing`. `structure` and
`balance` check the whole. `choices`, `resources` and `offers` give the decisions.

A faulty value is reported and then replaced by a harmless one, so that the checks can go on.
"""
