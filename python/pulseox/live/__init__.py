"""Readings as they happen."""
