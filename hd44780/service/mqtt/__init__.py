"""MQTT: fields that follow topics, and the display as a device that Home Assistant finds."""
