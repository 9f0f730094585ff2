"""What is worked out ahead and cached: regions, their pointing sources, and their tours."""
