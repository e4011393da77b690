kind: processes
workers: null
