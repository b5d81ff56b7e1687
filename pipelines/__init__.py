"""The jobs, runner set-up and the command line."""
