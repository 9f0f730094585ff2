"""What `dispatcher check-controller` asks of a bridge."""
