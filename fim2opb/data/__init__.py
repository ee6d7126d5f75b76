"""Transaction databases and itemsets, as arrays."""
