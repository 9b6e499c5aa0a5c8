"""Studies of what users act on: the link, verdicts, findings, ranks and trends."""
