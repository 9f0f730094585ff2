"""Pages that look back on what was observed, or ahead at what a list will need."""
