"""BAPLIE bayplans."""
