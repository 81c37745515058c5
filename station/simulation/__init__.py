"""The simulators, wired up as a bench."""
