"""Credibility in the frequency domain, after Zhou et al.

"A Novel Credibility Quantification Method for Welch's Periodogram Analysis Result in Model
Validation". Equation numbers in this package are that paper's.
"""
