"""Holds the script that `launch` hands to Streamlit, which puts its folder on `sys.path`."""
