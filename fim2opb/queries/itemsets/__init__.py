"""`enumerate`: the itemsets of a target."""
