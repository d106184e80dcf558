"""The plant as an MQTT client."""
