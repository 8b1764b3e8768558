"""What all families share: groups, traces, solving on threads, and choosing the winners."""
