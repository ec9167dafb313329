"""Any `Chart` or `Heatmap` as one Vega-Lite specification, for the app and for the report.

The specification is plain data, since building it through Altair's classes would cost more than
most analyses do. Titles and notes are left to the page around the chart.
"""

import json
from collections import Counter
from collections.abc import Sequence
from itertools import accumulate, groupby, pairwise
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from geocoord.analyses.result import Axis, Chart, Heatmap, Series, format_value
from geocoord.io import palette
from geocoord.io.wording import with_unit

if TYPE_CHECKING:
    import altair

Spec = dict[str, Any]

_MOST_SEPARATE_CELLS = 1500
_DASH = [6, 4]
_FLOOR = {"value": "height"}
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
        body = _heatmap(chart, width)
    else:
        body = _polar(chart, width) if chart.polar else _cartesian(chart, width)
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


def _cartesian(chart: Chart, width: int) -> Spec:
    named = any(np.asarray(series.x).dtype.kind in "US" for series in chart.series)
    xs = [
        [str(name) for name in np.asarray(s.x)] if named else _numbers(s.x, chart.x)
        for s in chart.series
    ]
    ys = [_numbers(series.y, chart.y) for series in chart.series]
    bars = [series for series in chart.series if series.style == "bars"]
    x = _position("x", chart.x, [*xs, [mark.x for mark in chart.marks]], width // 75)
    y = _position("y", chart.y, [*ys, [mark.y for mark in chart.marks]], 6)
    if not chart.y.limits and not chart.y.log and "domain" not in y["scale"]:
        y["scale"] |= {"nice": 6, "zero": bool(bars)}
    x["scale"]["nice"] = False
    if any(series.style == "points" for series in chart.series):
        for position, axis in ((x, chart.x), (y, chart.y)):
            position["scale"] |= {} if axis.limits else {"padding": 10, "nice": False}
    if named:
        order = list(dict.fromkeys(name for names in xs for name in names))
        x = _bands("x", chart.x, order, width)
    colour = _colour(chart, width)
    layers = []
    for series, across, up in zip(chart.series, xs, ys, strict=True):
        rows = [{"x": a, "y": b, "s": series.label} for a, b in zip(across, up, strict=True)]
        rows = [row for row in rows if row["x"] is not None]
        encoding = {"x": x, "y": y, "color": colour, "tooltip": _tooltip(chart, "x", "y", named)}
        if series.style == "area" or (series.style == "bars" and not named):
            grounded = series.style == "area" or chart.y.log
            encoding["y2"] = _FLOOR if grounded else {"datum": 0}
        if series.style == "bars" and named:
            encoding["xOffset"] = {"field": "s", "sort": None}
            encoding |= {"y2": _FLOOR} if chart.y.log else {}
        elif series.style == "bars":
            place = [id(each) for each in bars].index(id(series))
            _widen(rows, place, len(bars), chart.x.log)
            encoding |= {"x": x | {"field": "from"}, "x2": {"field": "to"}}
        elif series.style != "area" and series.style != "points" and not named:
            encoding["order"] = {"field": "n", "type": "quantitative"}
            rows = [row | {"n": n} for n, row in enumerate(rows)]
        layers.append(_layer(rows, _mark(series, rows), encoding))
        if series.style in ("line", "dashed", "step"):
            layers.append(_layer(rows, _targets(rows), encoding))
    layers += _marks(chart, x, y, xs)
    return {"height": 190 if width < 500 else 210, "layer": layers or [_layer([], "point", {})]}


def _layer(rows: list[Spec], mark: Spec | str, encoding: Spec) -> Spec:
    return {"data": {"values": rows}, "mark": mark, "encoding": encoding}


def _numbers(values: ArrayLike, axis: Axis) -> list[Any]:
    """Return floats, with None for what the axis cannot show."""
    numbers = np.atleast_1d(np.asarray(values, dtype=np.float64))
    shown = np.isfinite(numbers) & ((numbers > 0) | (not axis.log))
    return [n if good else None for n, good in zip(numbers.tolist(), shown.tolist(), strict=True)]


def _position(field: str, axis: Axis, values: list[list[Any]], ticks: int) -> Spec:
    scale: Spec = {"type": "log"} if axis.log else {"zero": False}
    guide: Spec = {"title": with_unit(axis.label, axis.unit)}
    numbers = [v for part in values for v in part if isinstance(v, int | float)]
    low, high = palette.value_range(np.array(numbers), axis)
    if axis.limits or not {low, high} <= set(numbers):  # or the values are all alike
        scale |= {"domain": [low, high], "nice": False}
    if axis.log:
        guide |= _log_ticks(min(low, high), max(low, high), ticks)
    else:
        guide |= {"tickCount": ticks} | ({"format": "~e"} if max(-low, high) < 1e-3 else {})
    guide["labelOverlap"] = "greedy"
    position = {"field": field, "type": "quantitative", "scale": scale, "axis": guide}
    return position | {"stack": None}


def _log_ticks(low: float, high: float, most: int) -> Spec:
    first, last = int(np.floor(np.log10(low))), int(np.ceil(np.log10(high)))
    form = {"format": "~e" if first < -4 or last > 6 else ",~g"}
    if high / low < 8:
        return form | {"tickCount": most}
    steps = (1, 2, 5) if high / low <= 300 else (1,)
    powers = range(last, first - 1, -(1 + (last - first) // (most + 3)))
    return form | {"values": sorted(float(f"{step}e{p}") for p in powers for step in steps)}


def _bands(field: str, axis: Axis, names: list[str], room: int, *, thin: bool = False) -> Spec:
    """Return a position by name. Names that would collide are turned, or with `thin` left out."""
    guide: Spec = {"title": with_unit(axis.label, axis.unit), "labelLimit": 130, "labelAngle": 0}
    longest = max(map(len, names), default=1)
    each = (6.5 * longest + 10) if field == "x" else 14
    fits = max(1, int((room - 70 * (field == "x")) / each))
    if len(names) > fits and field == "x" and not thin:
        guide["labelAngle"], fits = -40, room // 20
    guide["values"] = names[:: -(-len(names) // fits) or 1]
    return {"field": field, "type": "ordinal", "scale": {"domain": names}, "axis": guide}


def _colour(chart: Chart, width: int) -> Spec:
    styles = {series.label: series.style for series in chart.series}
    colours = [palette.SERIES[n % len(palette.SERIES)] for n in range(len(styles))]
    colours = [
        palette.tint(c, 0.45 * (n // len(palette.SERIES) % 2)) for n, c in enumerate(colours)
    ]
    symbols = {"points": "circle", "bars": "square", "area": "square"}
    shapes = [symbols.get(style, "stroke") for style in styles.values()]
    dashes = [[3, 2] if style == "dashed" else [1, 0] for style in styles.values()]
    legend = {
        "title": None,
        "columns": _legend_columns(list(styles), width),
        "labelLimit": width - 80,
        "symbolType": {"expr": f"{json.dumps(shapes)}[datum.index]"},
        "symbolDash": {"expr": f"{json.dumps(dashes)}[datum.index]"},
        "symbolFillColor": {"expr": "scale('color', datum.value)"},
        "symbolStrokeColor": {"expr": "scale('color', datum.value)"},
        "symbolStrokeWidth": 2,
        "symbolOpacity": 1,
    }
    return {
        "field": "s",
        "type": "nominal",
        "scale": {"domain": list(styles), "range": colours},
        "legend": legend if len(styles) > 1 else None,
    }


def _legend_columns(labels: Sequence[str], width: int) -> int:
    """Return the most columns in which a legend fits under its chart."""
    sizes = [5.4 * len(label) + 28 for label in labels]
    counts = range(len(labels), 1, -1)
    return next((n for n in counts if sum(max(sizes[i::n]) for i in range(n)) < width - 45), 1)


def _tooltip(chart: Chart, x: str, y: str, named: bool = False) -> list[Spec]:
    number = {"type": "quantitative", "format": ".5~g"}
    tips = [
        {"field": x, "title": with_unit(chart.x.label, chart.x.unit)} | ({} if named else number),
        {"field": y, "title": with_unit(chart.y.label, chart.y.unit)} | number,
    ]
    return [{"field": "s", "title": "Curve"}, *tips] if len(chart.series) > 1 else tips


def _mark(series: Series, rows: list[Spec]) -> Spec:
    line = {"type": "line", "strokeWidth": 1.8, "strokeJoin": "round"}
    marks: dict[str, Spec] = {
        "line": line,
        "dashed": line | {"strokeDash": _DASH},
        "step": line | {"interpolate": "step-after"},
        "points": {"type": "circle", "size": 45 if len(rows) < 100 else 14, "opacity": 0.9},
        "area": {"type": "area", "opacity": 0.35},
        "bars": {"type": "bar", "opacity": 0.9},
    }
    return marks[series.style] | {"clip": True}


def _targets(rows: list[Spec]) -> Spec:
    """Return dots that carry a line's tooltips. They show where there is no line to see."""
    drawn = [row["y"] is not None for row in rows]
    joined = any(a and b for a, b in pairwise(drawn))
    return {"type": "circle", "size": 50, "opacity": 0 if joined else 1, "clip": True}


def _widen(rows: list[Spec], place: int, of: int, log: bool) -> None:
    """Give each bar its two edges, beside the bars of the other series."""
    centres = np.array([row["x"] for row in rows], dtype=np.float64)
    centres = np.log10(centres) if log else centres
    gaps = np.diff(np.unique(centres))
    span = 0.86 * (gaps.min() if gaps.size else 1.0)
    edges = centres[:, None] + span * (np.array([place, place + 1]) / of - 0.5)
    for row, (left, right) in zip(rows, (10**edges if log else edges).tolist(), strict=True):
        row |= {"from": left, "to": right}


def _marks(chart: Chart, x: Spec, y: Spec, xs: list[list[Any]]) -> list[Spec]:
    rule = {"type": "rule", "color": palette.MUTED, "strokeDash": [3, 3], "clip": True}
    across = [v for part in (*xs, [m.x for m in chart.marks]) for v in part]
    ends = palette.value_range(np.array([v for v in across if isinstance(v, int | float)]), chart.x)
    middle = np.sqrt(ends[0] * ends[1]) if chart.x.log else np.mean(ends)
    layers = []
    count: Counter[str] = Counter()
    for mark in chart.marks:
        for field, value, axis, position in (("x", mark.x, chart.x, x), ("y", mark.y, chart.y, y)):
            if position["type"] != "quantitative" or _numbers([value], axis) == [None]:  # type: ignore[list-item]
                continue
            at = float(value)  # type: ignore[arg-type]
            if axis.limits and not min(axis.limits) <= at <= max(axis.limits):
                continue
            if field == "x":
                right = at > middle
                text = {"y": 8 + 13 * (count["x"] % 8), "baseline": "middle"}
            else:
                right = count["y"] % 2 == 0
                text = {"x": "width" if right else 0, "dy": -3, "baseline": "bottom"}
            text |= {
                "type": "text",
                "align": "right" if right else "left",
                "dx": -4 if right else 4,
            }
            count[field] += 1
            rows = [{field: at, "label": mark.label}]
            labelled = {field: position, "text": {"field": "label"}}
            halo = {"stroke": "white", "strokeWidth": 3, "strokeJoin": "round", "opacity": 0.85}
            layers.append(_layer(rows, rule, {field: position}))
            layers += [_layer(rows, text | halo, labelled), _layer(rows, text, labelled)]
    return layers


def _polar(chart: Chart, width: int) -> Spec:
    """Draw on a unit disc, since Vega-Lite has no polar lines."""
    radii = [np.array(_numbers(series.y, chart.y), dtype=np.float64) for series in chart.series]
    levels = np.array(_numbers([m.y for m in chart.marks], chart.y), dtype=np.float64)  # type: ignore[arg-type]
    rings = _rings(np.concatenate([*radii, levels]), chart.y)
    warp = np.log10 if chart.y.log else np.asarray
    centre, rim = warp(rings[0]), warp(rings[-1])

    def reach(radius: ArrayLike) -> NDArray[np.float64]:
        return np.maximum((warp(radius) - centre) / (rim - centre), 0)

    def points(bearing_deg: ArrayLike, share: ArrayLike, **more: Any) -> list[Spec]:
        angle, length = np.broadcast_arrays(np.radians(bearing_deg), share)
        xs, ys = (_numbers(length * part(angle), Axis("")) for part in (np.sin, np.cos))
        pairs = enumerate(zip(xs, ys, strict=True))
        return [{"x": x, "y": y, "n": n} | more for n, (x, y) in pairs]

    plane = {
        field: {
            "field": field,
            "type": "quantitative",
            "scale": {"domain": [-1.24, 1.24], "nice": False},
            "axis": None,
        }
        for field in "xy"
    }
    path = plane | {"order": {"field": "n", "type": "quantitative"}}
    paths, text = path | {"detail": {"field": "g"}}, plane | {"text": {"field": "label"}}
    around = np.arange(0, 361, 5)
    grid = [row for ring in rings[1:] for row in points(around, reach(ring), g=f"r{ring}")]
    grid += [row for turn in range(0, 360, 30) for row in points(turn, [0, 1], g=f"a{turn}")]
    labels = [points(turn, 1.14, label=f"{turn}°")[0] for turn in range(0, 360, 30)]
    labels += [points(15, reach(r), label=format_value(float(r)))[0] for r in rings[1:]]
    layers = [_layer(grid, {"type": "line", "color": "#d8dee4", "strokeWidth": 1}, paths)]
    curve = path | {"color": _colour(chart, width), "tooltip": _tooltip(chart, "a", "r")}
    for series, radius in zip(chart.series, radii, strict=True):
        bearing = np.asarray(series.x, dtype=np.float64)
        steps = np.diff(bearing)
        if steps.size and 0 < bearing[0] + 360 - bearing[-1] <= 1.01 * steps.max():
            bearing, radius = np.append(bearing, bearing[0]), np.append(radius, radius[0])
        rows = points(bearing, reach(radius), s=series.label)
        for row, a, r in zip(rows, bearing.tolist(), _numbers(radius, chart.y), strict=True):
            row |= {"a": a, "r": r}
        style = series.style if series.style in ("dashed", "points") else "line"
        layers.append(_layer(rows, _mark(Series("", (), (), style), rows), curve))
        layers.append(_layer(rows, _targets(rows) | {"opacity": 0}, curve))
    dotted = {"type": "line", "color": palette.MUTED, "strokeWidth": 1, "strokeDash": [3, 3]}
    for number, (mark, level) in enumerate(zip(chart.marks, levels, strict=True)):
        if np.isfinite(level):
            layers.append(_layer(points(around, reach(level)), dotted | {"clip": True}, path))
            labels += points(195 + 30 * number, min(reach(level), 1), label=mark.label)  # type: ignore[type-var]
        if mark.x is not None:
            layers.append(_layer(points(mark.x, [0, 1]), dotted, path))
            labels += points(mark.x, 0.6, label=mark.label)
    layers.append(_layer(labels, {"type": "text", "color": palette.MUTED}, text))
    side = min(width - 50, 270)
    caption = f"{with_unit(chart.y.label, chart.y.unit)} by {chart.x.label.lower()}"
    title = {"text": caption, "color": palette.MUTED, "fontSize": 11, "fontWeight": "normal"}
    return {"width": side, "height": side, "autosize": "pad", "title": title, "layer": layers}


def _rings(values: NDArray[np.float64], axis: Axis) -> NDArray[np.float64]:
    """Return round radii from the centre to the rim."""
    low, high = palette.value_range(values, axis)
    if axis.log:
        return 10.0 ** np.arange(np.ceil(np.log10(low)) - 1, np.ceil(np.log10(high)) + 1)
    if not axis.limits and low > 0 and not axis.unit.startswith("dB"):
        low = 0.0
    decade = 10 ** np.floor(np.log10((high - low) / 5))
    step = next(n * decade for n in (1, 2, 5, 10, 20) if (high - low) / (n * decade) <= 5)
    return np.round(step * np.arange(np.floor(low / step), np.ceil(high / step - 1e-9) + 1), 12)


def _heatmap(chart: Heatmap, width: int) -> Spec:
    columns, lines = _distinct(chart.x_values), _distinct(chart.y_values)
    values = np.asarray(chart.values, dtype=np.float64)
    height = int(np.clip(20 * len(lines), 60, 240))
    cells = [_numbers(line, Axis("")) for line in values]
    colour, tip = _categories(chart, width) if chart.categories else _ramp(chart, width)
    names = {float(n): label for n, (label, _) in enumerate(chart.categories)}
    rows = []
    for y, line in enumerate(cells):
        # In a large chart, like neighbours become one bar.
        merged = values.size > _MOST_SEPARATE_CELLS
        runs = (
            [(v, len(list(run))) for v, run in groupby(line)] if merged else [(v, 1) for v in line]
        )
        for (value, length), end in zip(runs, accumulate(n for _, n in runs), strict=True):
            shown = names.get(value) if names else value
            if shown is None:
                continue
            # A logarithmic ramp has no place for zero, which takes the colour of its low end.
            paint = max(value, colour["scale"]["domain"][0]) if not names else shown
            span = (
                columns[end - 1]
                if length == 1
                else f"{columns[end - length]} to {columns[end - 1]}"
            )
            place = {"x": end - length - 0.5, "x2": end - 0.5, "y": y - 0.5, "y2": y + 0.5}
            rows.append(place | {"a": span, "b": lines[y], "v": shown, "c": paint})
    across, up = (not any(isinstance(v, str) for v in a) for a in (chart.x_values, chart.y_values))
    encoding = {
        "x": _cell_axis(_bands("x", chart.x, columns, width, thin=across), reverse=False),
        "y": _cell_axis(_bands("y", chart.y, lines, height), reverse=not up),
        "x2": {"field": "x2"},
        "y2": {"field": "y2"},
        "color": colour | {"field": "c"},
        "tooltip": [
            {"field": "a", "title": with_unit(chart.x.label, chart.x.unit)},
            {"field": "b", "title": with_unit(chart.y.label, chart.y.unit)},
            tip | {"field": "v"},
        ],
    }
    mark: Spec = {"type": "rect"}
    if len(columns) <= 50 and len(lines) <= 40:
        mark |= {"stroke": "white", "strokeWidth": 0.6}
    return {"height": height, "layer": [_layer(rows, mark, encoding)]}


def _cell_axis(bands: Spec, *, reverse: bool) -> Spec:
    """Return a position by the number of a cell, labelled as `bands` is."""
    names, shown = bands["scale"]["domain"], set(bands["axis"]["values"])
    labels = [name if name in shown else "" for name in names]
    guide = bands["axis"] | {
        "values": [n for n, name in enumerate(names) if name in shown],
        "labelExpr": f"{json.dumps(labels)}[datum.value]",
        "labelOverlap": False,
        "labelFlush": False,
        "grid": False,
    }
    scale = {"domain": [-0.5, len(names) - 0.5], "nice": False, "zero": False, "reverse": reverse}
    return {"field": bands["field"], "type": "quantitative", "scale": scale, "axis": guide}


def _categories(chart: Heatmap, width: int) -> tuple[Spec, Spec]:
    """Return the colour and the tooltip of cells that are named."""
    names, statuses = zip(*chart.categories, strict=True)
    shades = []
    for n, status in enumerate(statuses):
        share = 0.9 * statuses[:n].count(status) / statuses.count(status)
        if status == "pass":  # lighter than a failure, for grey print and for colour-blind eyes
            share = 0.4 + 0.6 * share
        elif status == "info":
            share = 0.88 - share if "pass" in statuses else 0.3 + 0.7 * share
        shades.append(palette.tint(palette.STATUS[status], share))
    title = with_unit(chart.value.label, chart.value.unit)
    legend = {
        "title": title or None,
        "columns": _legend_columns(names, width),
        "labelLimit": width - 80,
    }
    scale = {"domain": list(names), "range": shades}
    return {"type": "nominal", "scale": scale, "legend": legend}, {"title": title or "Result"}


def _ramp(chart: Heatmap, width: int) -> tuple[Spec, Spec]:
    """Return the colour and the tooltip of cells that hold numbers."""
    low, high = palette.value_range(chart.values, chart.value)
    title = with_unit(chart.value.label, chart.value.unit)
    scale = {"domain": [low, high], "range": list(palette.RAMP), "clamp": True, "nice": False}
    legend: Spec = {"title": title, "gradientLength": min(width - 100, 300), "titleLimit": 0}
    if chart.value.log:
        scale["type"] = "log"
        legend |= _log_ticks(low, high, 3)
    number = {"type": "quantitative"}
    return number | {"scale": scale, "legend": legend}, number | {"title": title, "format": ".5~g"}


def _distinct(values: Any) -> list[str]:
    """Return a label for each row or column, with more digits where two would be the same."""
    labels = [format_value(value) for value in values]
    if len(set(labels)) < len(labels):
        labels = [v if isinstance(v, str) else f"{v:.10g}" for v in values]
    return labels
