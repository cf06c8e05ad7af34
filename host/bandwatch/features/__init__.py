"""Front ends over the core, and features that only the host computes."""
