"""Quicker ways to get what the plain queries would give. Tests hold each to the plain way's result."""
