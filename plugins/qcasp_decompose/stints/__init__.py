"""Travel, setup, whole lots and long stays: methods that work on stints, not on periods."""
