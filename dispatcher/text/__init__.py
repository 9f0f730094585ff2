"""Text as people write and read it: encodings, tables, numbers, times and names."""
