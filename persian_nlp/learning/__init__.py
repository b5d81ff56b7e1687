"""What the learners share: hashing, the linear model, counts and training data."""
