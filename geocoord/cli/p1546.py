"""The command that loads the P.1546 curves."""

from pathlib import Path
from typing import Annotated

import typer


def p1546(
    file: Annotated[
        Path | None, typer.Argument(help="The workbook; without it, say whether one is loaded.")
    ] = None,
) -> None:
    """Load the ITU's workbook of P.1546 curves, once for all studies."""
    from geocoord.io.p1546 import load_p1546
    from geocoord.study import curves

    if file is not None:
        print(f"Loaded the P.1546 curves. They are kept in {load_p1546(file)}.")
    elif curves.path().exists():
        curves.kept()
        print(f"The P.1546 curves are loaded, in {curves.path()}.")
    else:
        print(curves.WHERE_TO_GET, curves.HOW_TO_LOAD)
