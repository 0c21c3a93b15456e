"""Files with a grammar: Touchstone, CITI, MDIF and Qucs."""
