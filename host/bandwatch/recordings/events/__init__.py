"""Event lists: reading them, finding them beside recordings, and writing them."""
