"""The columns of an attribute table: the type of each, and the items that it makes."""
