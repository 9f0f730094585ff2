"""Text as people write and read it: encodings, times, names and spreadsheet cells."""
