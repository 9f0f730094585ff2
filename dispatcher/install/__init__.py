"""Setting up an installation, and checking one."""
