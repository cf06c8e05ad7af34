"""Electrode and feature selectors, as scikit-learn estimators. `Selector` describes what they share."""

from bandwatch.selection.base import Selector
from bandwatch.selection.cart import CartImportanceSelector, CartSelector
from bandwatch.selection.separability import SeparabilitySelector
from bandwatch.selection.vra import VraSelector

SELECTORS: dict[str, type[Selector]] = {
    "separability": SeparabilitySelector,
    "cart": CartSelector,
    "cart-importance": CartImportanceSelector,
    "vra": VraSelector,
}

__all__ = [
    "SELECTORS",
    "CartImportanceSelector",
    "CartSelector",
    "Selector",
    "SeparabilitySelector",
    "VraSelector",
]
