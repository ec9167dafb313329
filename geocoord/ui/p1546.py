"""The panel that loads the P.1546 curves."""

import streamlit as st

from geocoord.io.p1546 import load_p1546
from geocoord.io.readers.text import Upload
from geocoord.study import curves
from geocoord.study.errors import InputError
from geocoord.ui.text import plain


def show(key: str = "p1546") -> bool:
    """Ask for the ITU's workbook until it is loaded, and return whether it is."""
    panel = st.empty()
    try:
        curves.kept()
    except InputError:
        with panel.container():
            st.info(plain(f"{curves.WHERE_TO_GET} Load it here once; it is kept for every study."))
            file = st.file_uploader("P.1546 workbook", type=["xls", "xlsx", "ods"], key=key)
            if file is None:
                return False
            try:
                load_p1546(Upload(file.name, file.getvalue()))
            except InputError as error:
                st.error(plain(error))
                return False
    panel.caption("The ITU's P.1546 curves are loaded.")
    return True
