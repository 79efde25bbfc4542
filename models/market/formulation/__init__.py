"""The one statement of the market, in Pyomo, after Papavasiliou and Smeers (2016, 2017).

The last index of every variable is its hour (for reserve, the first hour of its block), so that
a solver can cut any window out of the whole.
"""
