"""From cells to the values of a document: numbers with units, shares, lists and pairs."""
