"""Errors whose message is meant for the user. The command line prints them as one line."""


class PersianNlpError(Exception):
    """The job cannot go on. The message names the cause and, where there is one, the remedy."""


class UsageError(PersianNlpError, ValueError):
    """An option, or a combination of options, is wrong."""


class InputError(PersianNlpError):
    """An input is missing, unreadable or ambiguous."""


class ModelError(PersianNlpError):
    """A model is missing or damaged, or lacks what was asked for."""
