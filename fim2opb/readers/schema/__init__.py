"""What a reading decided, as plain data, and how other rows are put to it."""
