"""solve(), the run that a solver is given, and the result."""
