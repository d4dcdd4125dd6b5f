"""From machine logs to a model.

`files` opens a log, `columns` finds which is which, and `rows` reads them with `timestamps` and
`states`. `schedule` finds the hours worked, and `histories` what each machine did in them. `stops`
and `distributions` fit that, `routes` follows the parts, and `stations` writes the rows of the
model. `fitting` is the way in, and `result` what it returns.
"""
