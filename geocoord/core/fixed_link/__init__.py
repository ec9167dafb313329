"""The radio-frequency statistics of a fixed link under interference that varies with time.

These are the input to M.1474 and SM.1751. The methods are ours, not a Recommendation's.
"""
