"""A plan's facts in a planner's words, for pages, charts and the terminal."""
