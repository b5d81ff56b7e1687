"""Reruns the experiments of the tagging and Ezafe papers, and prints our figures beside theirs."""
