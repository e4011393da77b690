"""The 26 metrics of TR-1134's Table 1, formed the same way for every tracker."""
