"""The controller's side of the protocol, and the simulated 40 m that is built on it."""
