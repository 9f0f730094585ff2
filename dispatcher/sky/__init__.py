"""Time, positions, the Sun and Moon, and the mount that must reach them."""
