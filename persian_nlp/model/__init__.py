"""The model folder, its components, and the bundled models."""
