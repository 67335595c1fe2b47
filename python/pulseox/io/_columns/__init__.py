"""Which of a `Table`'s columns are the channels and the time, and how their words are signed."""
