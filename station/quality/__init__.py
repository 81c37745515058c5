"""Yield, capability, control charts and gauge studies."""
