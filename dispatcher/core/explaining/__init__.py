"""What people see. Nothing here changes anything."""
