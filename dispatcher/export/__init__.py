"""The coming hours as a file, for a control system that runs schedules and has no bridge."""
