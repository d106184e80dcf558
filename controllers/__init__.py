"""The bundled controllers, one to a file."""
