"""Boards: profiles and budgets, flashing, the serial link, and simulated ones."""
