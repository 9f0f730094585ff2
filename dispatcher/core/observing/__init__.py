"""Which scan is next, and is it lawful?"""
