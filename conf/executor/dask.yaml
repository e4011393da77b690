# Needs the extra "cluster".
kind: dask
workers: null # of the local cluster: one for each core
address: null # a running scheduler, such as tcp://host:8786, in place of a local cluster
