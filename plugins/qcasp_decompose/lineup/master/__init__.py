"""The choice of contractors and order, over a table of what each pair costs at each time."""
