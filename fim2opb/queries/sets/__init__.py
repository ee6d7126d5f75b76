"""`patterns`: sets of K itemsets that together meet a constraint."""
