"""Ezafe recognizers."""
