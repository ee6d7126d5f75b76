"""`contrast`, `--maximize` and `--minimize`: only the best itemsets, by a score."""
