# This process alone. The numba EKF still uses every core.
kind: serial
