"""The figures, tables, charts and map layers that the fixed-link methods share."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import shapely

from geocoord.analyses.fixed.convergence import Convergence
from geocoord.analyses.fixed.exposure import Exposure
from geocoord.analyses.fixed.hops import Hop
from geocoord.engine import digits
from geocoord.engine.result import (
    Axis,
    Chart,
    Column,
    Feature,
    Figure,
    Layer,
    Mark,
    Series,
    Status,
    Table,
    Value,
    Working,
)
from geocoord.geo import geodesy
from geocoord.quantities import Floats
from geocoord.study.antenna_files.gxt import Diagram

NOT_EXAMINED = "no interferer is in or next to its channel"
UNDECIDED = (
    'undecided ("info" in data files): a pass is not earned, or no interferer is near its channel.'
)
DIRECTIONS = "Out is the direction of the route's first link."
ROUTE_COLUMNS = (Column("direction", "Direction"), Column("length_km", "Length", "km"))


def none_examined(hops: Sequence[Hop]) -> str:
    """Say that no link has any interference to judge."""
    which = hops[0].id if len(hops) == 1 else f"any of the {digits.count(len(hops), 'link')}"
    return f"No interferer is in or next to the channel of {which}."


def undecided(status: Status) -> str:
    """Return what ends the label of a link that was examined."""
    return "; undecided" * (status == "info")


def working(
    edition: str, equations: Sequence[str], limits: Sequence[str], models: Working
) -> Working:
    """Return a method's own working, followed by that of the statistics."""
    return Working(
        list(dict.fromkeys([edition, *models.recommendations])),
        list(dict.fromkeys([*equations, *models.equations])),
        list(dict.fromkeys([*limits, *models.assumptions])),
    )


def link_layers(links: Sequence[tuple[Hop, Status, str, Mapping[str, Value]]]) -> list[Layer]:
    """Return each link and its receiver, given with its verdict, its tooltip and its figures."""
    lines, receivers = [], []
    for hop, status, text, figures in reversed(links):  # the worst is drawn last, on top
        link = hop.link
        about = {"id": hop.id, "status": status, "label": f"{hop.id}: {text}", **figures}
        ends = [link.tx_lat_deg, link.rx_lat_deg], [link.tx_lon_deg, link.rx_lon_deg]
        lines.append(Feature(geodesy.line(*ends), about))
        receivers.append(Feature(shapely.Point(link.rx_lon_deg, link.rx_lat_deg), about))
    return [
        Layer("links", "Links by verdict", "line", lines),
        Layer("receivers", "Receivers", "point", receivers),
    ]


def beam_layers(beams: Sequence[tuple[str, Diagram]]) -> list[Layer]:
    """Return the gain contours of the beams that come from GIMS files."""
    lines = [
        Feature(
            line,
            {
                "label": f"{id}, beam {diagram.beam}: {digits.number(gain_db)} dB from the peak",
                "constellation": id,
                "beam": diagram.beam,
                "gain_db": gain_db,
            },
        )
        for id, diagram in beams
        for gain_db, line in diagram.gains.lines()
    ]
    return [Layer("gain_contours", "Gain contours", "line", lines, dashed=True)] if lines else []


def share_tables(exposures: Sequence[Exposure]) -> list[Table]:
    """Return what each interferer puts into each link, if there are several."""
    if len({part.interferer for each in exposures for part in each.parts}) < 2:
        return []
    columns = [
        Column("link", "Link"),
        Column("interferer", "Interferer"),
        Column("fdp_percent", "FDP", "%"),
        Column("share_percent", "Share of the mean interference", "%"),
        Column("peak_in_db", "I/N exceeded for 0.01 % of the time", "dB"),
    ]
    rows = []
    for each in exposures:
        whole = sum(part.mean for part in each.parts)
        for part in sorted(each.parts, key=lambda part: -part.mean):
            peak_db = float(part.by_instant.exceeded_db(0.01) - 10 * np.log10(each.noise))
            fdp, share = 100 * part.mean / each.noise, 100 * part.mean / whole if whole else None
            peak = peak_db if np.isfinite(peak_db) else None
            rows.append((each.hop.id, part.interferer, fdp, share, peak))
    return [Table("shares", "Share of each interferer", columns, rows)]


def burst_figures(exposure: Exposure) -> list[Figure]:
    """Return the FDP within bursts, if there are any."""
    note = "Every second holds bursts, so outage grows by this share."
    figure = Figure("burst_fdp_percent", "FDP within bursts", exposure.burst_fdp_percent, "%", note)
    return [figure] * exposure.bursty


def azimuth_chart(
    key: str, hop: Hop, turned: Sequence[Exposure], value: Axis, series: Mapping[str, Floats]
) -> Chart:
    """Return results against the azimuth of a link's receive antenna."""
    azimuth_deg = [each.hop.beam.azimuth_deg or 0.0 for each in turned]
    return Chart(
        key,
        f"{value.label} against the pointing of {hop.id}",
        Axis("Azimuth of the receive antenna", "°", limits=(0, 360)),
        replace(value, log=value.log and all(np.min(each) > 0 for each in series.values())),
        [Series(label, azimuth_deg, values) for label, values in series.items()],
        [Mark("As built", x=hop.beam.azimuth_deg)],
        note="The wanted signal is kept as it is.",
    )


def convergence_figures(found: Convergence | None) -> list[Figure]:
    """Return the steps of a simulation of satellites, and whether they were enough."""
    if found is None:
        return []
    flight = min(found.flights, key=lambda each: each.step_s)
    crossing = f"A main beam takes at least {digits.number(flight.crossing_s, 2)} s to cross."
    return [
        Figure("satellites", "Satellites", sum(len(each.orbits) for each in found.flights)),
        Figure("step_s", "Time step", flight.step_s, "s", crossing * (flight.crossing_s < 1e5)),
        Figure("steps", "Steps", flight.steps, note=f"From {flight.start:%Y-%m-%d %H:%M} UTC."),
        Figure("converged", "Converged", "yes" if found.converged else "no"),
        Figure(
            "unsettled_db",
            "Change with half the duration or twice the step",
            found.greatest_db,
            "dB",
            "The greatest change in any margin loss.",
        ),
    ]


def convergence_tables(found: Convergence | None) -> list[Table]:
    """Return how far a rougher run moves each link's margin loss."""
    if found is None:
        return []
    columns = [
        Column("link", "Link"),
        Column("half_duration_db", "With half the duration", "dB"),
        Column("double_step_db", "With twice the step", "dB"),
    ]
    return [
        Table("convergence", "Change in margin loss on a rougher run", columns, found.changes_db)
    ]
