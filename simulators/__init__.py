"""A gear's physics, and instruments that speak the real bytes."""
