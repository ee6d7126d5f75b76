"""The paper's searches, its rules for blocking a model, and its ways to remove a clause.

Each search asks an `Oracle`, which stands for any solver.
"""
