"""The tools that we compare with. Each module runs in that tool's own venv, which lacks persian_nlp."""
