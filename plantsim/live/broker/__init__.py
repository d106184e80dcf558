"""The embedded MQTT broker, which runs in a process of its own."""
