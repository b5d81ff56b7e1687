"""Affixes, stemmer, lemmatizer and unknown-word analysis."""
