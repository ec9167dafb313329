"""Any `Chart` or `Heatmap` as one Vega-Lite specification, for the app and for the report.

The specification is plain data, since building it through Altair's classes would cost more than
most analyses do. Titles and notes are left to the page around the chart.
"""

from typing import TYPE_CHECKING

from geocoord.analyses.result import Chart, Heatmap
from geocoord.io import palette
from geocoord.io.charts.cartesian import cartesian
from geocoord.io.charts.heatmap import heatmap
from geocoord.io.charts.parts import Spec
from geocoord.io.charts.polar import polar

if TYPE_CHECKING:
    import altair

_CONFIG = {
    "font": "Helvetica, Arial, sans-serif",
    "aria": False,
    "locale": {
        "number": {"decimal": ".", "thousands": "\u00a0", "grouping": [3], "currency": ["", ""]}
    },
    "view": {"stroke": None},
    "axis": {
        "gridColor": "#e6eaee",
        "domainColor": "#9aa5b1",
        "tickColor": "#9aa5b1",
        "labelColor": palette.MUTED,
        "labelFontSize": 11,
        "titleColor": palette.INK,
        "titleFontSize": 11,
        "titleFontWeight": "normal",
    },
    "legend": {
        "orient": "bottom",
        "offset": 10,
        "labelColor": palette.INK,
        "labelFontSize": 11,
        "titleColor": palette.INK,
        "titleFontWeight": "normal",
    },
    "text": {"color": palette.INK, "fontSize": 10.5},
}


def chart_spec(chart: Chart | Heatmap, width: int = 380) -> Spec:
    """Return the Vega-Lite specification of a chart, about `width` pixels wide in all."""
    if isinstance(chart, Heatmap):
        body = heatmap(chart, width)
    else:
        body = polar(chart, width) if chart.polar else cartesian(chart, width)
    fit = {"type": "fit-x", "contains": "padding"}
    return {"width": width, "autosize": fit, "background": "white", "config": _CONFIG} | body


def altair_chart(chart: Chart | Heatmap, width: int = 560) -> "altair.TopLevelMixin":
    """Return a chart as an Altair object with its title, as for a notebook."""
    import altair

    return altair.LayerChart.from_dict(chart_spec(chart, width) | {"title": chart.title})


def chart_svg(chart: Chart | Heatmap, width: int = 640) -> str:
    """Return a chart as SVG, drawn without a browser or a network."""
    import vl_convert

    return vl_convert.vegalite_to_svg(chart_spec(chart, width), allowed_base_urls=[])
