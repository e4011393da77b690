kind: processes
workers: null # one for each core
