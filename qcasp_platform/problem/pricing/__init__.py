"""Terms, their tariffs, and the price of a plan."""
