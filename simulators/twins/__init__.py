"""Simulated instruments. Each takes its quantity from a function, and answers in the real bytes."""
