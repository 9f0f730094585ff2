"""Carrying out operators' orders, which may concern any part, and answering them truly."""
