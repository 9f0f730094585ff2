"""The state directory: one SQLite database, its single writer, and its many readers."""
