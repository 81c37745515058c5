"""Measurements of speed and of detection. `python -m benchmarks` runs them all."""
