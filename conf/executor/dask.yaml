# Needs the extra "cluster".
kind: dask
workers: null
address: null
