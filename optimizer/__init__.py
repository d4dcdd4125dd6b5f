"""Which buffers? Reading models, searching, validating and reporting."""
