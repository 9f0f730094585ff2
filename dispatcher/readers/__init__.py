"""Tables, source lists, wind files, histories and settings, from files."""
