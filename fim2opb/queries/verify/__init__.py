"""`verify`: whether a list is exactly that of a target, by the data and then by a solver."""
