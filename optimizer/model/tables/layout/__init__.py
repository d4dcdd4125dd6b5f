"""What the columns and rows of a sheet are.

`arrange` leads through the steps. `tabs` picks the sheet and `search` finds its headers, which
`headers` reads with the `vocabulary`. `columns` chooses among them. `rows` tells stations from
totals and notes, by their `labels`, their place (`footers`) and their type (`stores`), and `names`
settles what each is called.
"""
