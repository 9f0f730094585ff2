"""What several policies use: what is due, what a visit would take, and making it lawful."""
