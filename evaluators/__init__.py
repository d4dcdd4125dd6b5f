"""What does this network do with these buffers? No files, costs or printing.

`evaluators.methods` is the way in. The package is internal: programs use `optimizer`.
"""
