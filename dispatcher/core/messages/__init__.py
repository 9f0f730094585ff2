"""What the core hears and says. `dispatcher.bus` carries these over MQTT, as JSON."""
