"""Times shakemill beside the programs that users run today: python3 -m bench.peers."""
