"""What the maker publishes: gear tables, ordering codes and equations."""
