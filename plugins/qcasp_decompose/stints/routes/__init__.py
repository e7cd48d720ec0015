"""Local search on each crane's route: the bays that it visits, in order, and for how long."""
