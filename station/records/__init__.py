"""The append-only record store, and the ways out of it."""
