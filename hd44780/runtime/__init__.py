"""Threads, signals and forks: the scheduler, the line server, and the guards."""
