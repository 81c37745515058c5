"""The `station` command. Modules here import their work lazily, to start quickly."""
