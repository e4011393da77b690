# @package _global_
# TR-1134's second case: the real target is twice as bright as the modelled one.
actual:
  target:
    rcs_offset_db: 3.0
