"""Which region next, and why: one file or folder a policy, found from its name."""
