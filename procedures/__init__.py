"""The engine, its step kinds, the analyses and the verdict."""
