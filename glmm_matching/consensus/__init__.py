"""Raft over a multi-hop radio: election, log and replication. It knows nothing of targets."""
