"""Measures the built program on annotated music. Nothing here is used in training."""
