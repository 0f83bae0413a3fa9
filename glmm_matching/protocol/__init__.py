"""What agents and matchers share: the replicated state, the problem and the reports."""
