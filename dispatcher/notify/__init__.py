"""Telling people when observing stops and resumes, from a process of its own."""
