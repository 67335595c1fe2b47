"""Where live samples come from. `opening` makes a `Source` of what the user names."""
