"""The real-time driver: the core on MQTT and SQLite, under systemd."""
