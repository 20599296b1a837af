"""Cells and headings as values: numbers, dates, units and currencies."""
