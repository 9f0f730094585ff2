"""The bridge to a rotator that Hamlib's rotctld drives."""
