"""`rules`: association rules, their measures, conditions and order, and how itemsets give them."""
