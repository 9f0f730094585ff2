"""Messages on MQTT: their topics, their JSON, and a connection that looks after itself."""
