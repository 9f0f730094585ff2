"""Is the controller there, and what became of the command that is out?"""
