"""The user's work: what it is, who may change it, and how it is kept between runs."""
