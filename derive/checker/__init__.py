"""Files to claims, and claims to verdicts."""
