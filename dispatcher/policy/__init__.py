"""Which region next, and why: one file a policy."""
