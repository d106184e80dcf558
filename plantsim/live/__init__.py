"""A plant on the wall clock: pacing, MQTT, Sparkplug, the embedded broker and Prometheus.

It imports nothing here, since the broker's process starts from this package and must start quickly.
"""
