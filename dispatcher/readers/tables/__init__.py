"""Tables as people and spreadsheets save them, for source lists, wind files and histories."""
