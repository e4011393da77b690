"""What the radar reports: echo strength, thermal noise and the environment's errors."""
