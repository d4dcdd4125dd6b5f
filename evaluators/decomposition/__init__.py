"""The fast, approximate methods: one module or package for each."""
