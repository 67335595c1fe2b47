"""What the monitor shows: `screen` keeps it, and `terminal` and `server` show it."""
