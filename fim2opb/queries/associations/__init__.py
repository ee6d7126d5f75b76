"""Associations: a few itemsets whose items meet far more often than chance would have it."""
