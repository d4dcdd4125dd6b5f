"""What the columns and rows of a sheet are.

`search` finds the headers, which `headers` reads with the `vocabulary`. `columns` chooses among
them, `rows` tells stations from totals and notes, and `names` settles what each is called.
"""
