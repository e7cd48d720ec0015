"""With berths: choose the contractors and the order, and schedule each vessel in its turn."""
