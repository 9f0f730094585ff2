"""The formats that source lists come in. Each is known by its content, and becomes a `Table`."""
