"""Whether a plan is valid, and whether an instance has one."""
