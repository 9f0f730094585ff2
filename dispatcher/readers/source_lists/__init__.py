"""Source lists in, `Source`s out."""
