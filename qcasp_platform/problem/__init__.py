"""The problem: instance, plan, validity rules, tariffs and pricing."""
