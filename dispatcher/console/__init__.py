"""The operator's seat: the live web page, and the same answers for a terminal."""
