"""What cells mean. Each layout says how well it fits a sample and why, and reads a table."""
