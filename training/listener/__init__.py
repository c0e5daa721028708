"""Training for the network that Barline listens with. See docs/model.md."""
