"""Values: reads words as numbers, dates, times and truth values, in all their spellings."""
