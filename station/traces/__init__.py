"""Tables and traces, from files as people bring them."""
