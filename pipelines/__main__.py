"""`python -m pipelines` is the `persian-nlp` command."""

from pipelines.cli import main

if __name__ == "__main__":
    main()
