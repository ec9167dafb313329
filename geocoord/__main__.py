"""``python -m geocoord``."""

from geocoord.cli import main

main()
