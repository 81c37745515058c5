"""Gear Station: assemble a precision gear, measure it, keep the record."""
