"""Dependency parser and phrases."""
