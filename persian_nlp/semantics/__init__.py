"""Semantic roles and triples."""
