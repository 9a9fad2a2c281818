"""The command line.

Commands import their workflow when they run, so that help and listings start at once.
"""
