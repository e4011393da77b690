"""Live against simulated test results, after IDA's handbook and TOP 5-1-030's appendix A."""
