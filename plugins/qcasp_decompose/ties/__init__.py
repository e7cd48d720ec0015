"""Among plans of equal cost, the one that a foreman would choose."""
