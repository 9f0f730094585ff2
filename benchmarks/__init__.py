"""Measurements of speed, memory and schedule quality. They are no part of the installed package."""
