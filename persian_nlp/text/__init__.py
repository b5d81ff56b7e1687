"""Normalizer, sentence splitter, tokenizer and spelling."""
