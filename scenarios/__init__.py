"""The bundled plants, studies and exercises."""
