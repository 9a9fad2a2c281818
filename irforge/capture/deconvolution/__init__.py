"""From a recording to the untrimmed response of each pass in it."""
