"""Alembic migrations of the stored model."""
