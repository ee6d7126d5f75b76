"""Transaction databases, and how files and Python objects become one."""
