"""Notices from GCN, turned into requests to the dispatcher as an operator would make them."""
