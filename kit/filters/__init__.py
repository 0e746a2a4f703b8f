"""Filters. None of them knows a paper."""
