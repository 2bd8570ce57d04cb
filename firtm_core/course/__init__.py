"""What the notebooks lean on, and the tools that run them. Most of it needs the `notebooks` extra."""
