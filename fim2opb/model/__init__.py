"""The declarative model, constraints on it, and the passes that lower it."""
