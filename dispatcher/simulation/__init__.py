"""The core and the simulated dish in virtual time, in one process."""
