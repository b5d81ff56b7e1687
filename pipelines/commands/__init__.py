"""One module for each command, with a click command named `command`.

`persian-nlp --help` imports them all, so each imports Arrow, Numba and Beam only inside its function.
"""
