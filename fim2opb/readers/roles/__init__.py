"""Roles: columns that make no items, and say something of each transaction or line."""
