"""Workbooks and CSV files, read as people save them."""
