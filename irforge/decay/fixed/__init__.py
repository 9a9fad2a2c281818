"""The estimator that rendering steers by, and all that is built on it."""
