"""M.1039 Annex 2: the chance that the MES round a base station exceed a threshold pfd."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from geocoord.analyses import pfd, sources
from geocoord.analyses.paths import Paths, Site, paths_for
from geocoord.analyses.result import (
    Axis,
    Chart,
    Column,
    Feature,
    Figure,
    Layer,
    Mark,
    Result,
    Series,
    Table,
    Verdict,
    Working,
    format_value,
)
from geocoord.analyses.scene import Scene
from geocoord.core.checks import Floats
from geocoord.core.m1039 import annex2
from geocoord.geo import shapes
from geocoord.study.earth_stations import MesPopulation
from geocoord.study.methods.exceedance import Exceedance

_EQUATIONS = (
    pfd.PFD_EQUATION,
    "(34) Pa(n) = Λⁿ·e^−Λ/n!, with Λ scaled by the traffic share",
    "(35) the distance of a MES has the density 2d/R²",
    "(36) [rebuilt] each distance and offset adds its probability to the bin of pfd(d) − A(offset)",
    "(37) [rebuilt] n carriers: convolution, adding pfd in linear units",
    "(38) [rebuilt] exceedance = Σ Pa(n)·P(n carriers exceed the threshold), n = 1…Nt",
)
_ASSUMPTIONS = (
    "The figure overstates harm: the link is taken to be always in use and at the edge of its "
    "range, and neither channel avoidance nor the shortness of bursts is counted.",
    "Within the radius the MES are spread evenly, and the model is extrapolated for the nearest.",
    "[ours] The victim's channel is in the middle of the MES channels.",
    pfd.BANDWIDTH_ASSUMPTION,
)
_COLUMNS = (
    Column("station", "Station"),
    Column("exceedance_percent", "Exceedance", "%"),
    Column("traffic_share_percent", "Traffic share", "%"),
    Column("one_carrier", "One carrier exceeds"),
)


def run(settings: Exceedance, scene: Scene) -> Result:
    """Return each base station's exceedance, and the curves of the worst."""
    population = scene.item("mes_population", settings.interferer)
    stations = scene.require("base_station", settings.victims)
    paths = paths_for(scene, settings.propagation)
    sites = [pfd.bare_site(station) for station in stations]
    keys = [(s.height_m, s.frequency_mhz) if paths.same_everywhere else s.id for s in sites]
    distinct = dict(zip(keys, sites, strict=True))
    found = scene.map(
        partial(_distribution, settings, population, paths), distinct.values(), "Distributions"
    )
    by_key = dict(zip(distinct, found, strict=True))
    curves = [by_key[key][0] for key in keys]

    discs = shapes.circles(
        [s.lat_deg for s in sites], [s.lon_deg for s in sites], settings.radius_km
    )
    if settings.traffic_share is None:
        spread = sources.spread_of(scene, population)
        share = np.minimum(spread.share_inside(list(discs)) * settings.peak_factor, 1)
        from_map = [spread.assumption]
    else:
        share, from_map = np.full(len(sites), settings.traffic_share), []
    percent = [
        100 * float(curve.exceedance(settings.load * part))
        for curve, part in zip(curves, share, strict=True)
    ]
    order = sorted(range(len(sites)), key=lambda index: -percent[index])
    worst = order[0]
    rows = [
        (sites[i].id, percent[i], 100 * float(share[i]), float(curves[i].above_threshold[0]))
        for i in order
    ]
    features = [
        Feature(disc, {"id": site.id, "label": f"{site.id}: {format_value(value)} %"})
        for disc, site, value in zip(discs, sites, percent, strict=True)
    ]
    notes = [(s.id, text) for s, key in zip(sites, keys, strict=True) for text in by_key[key][1]]
    notes += [
        (site.id, "None of the MES are within the radius, so the exceedance is 0.")
        for site, part in zip(sites, share, strict=True)
        if part == 0
    ]
    return Result(
        _verdict(settings, sites[worst].id, percent[worst]),
        Working(
            [pfd.RECOMMENDATION, *paths.recommendations],
            [*paths.equations, *_EQUATIONS],
            [*_ASSUMPTIONS, *from_map, *paths.assumptions],
        ),
        figures=[
            Figure(column.key, column.label, value, column.unit, sites[worst].id, headline=True)
            for column, value in zip(_COLUMNS[1:], rows[0][1:], strict=True)
        ],
        tables=[
            Table("stations", "Exceedance at each base station", _COLUMNS, rows),
            _carrier_table(curves[worst], settings.load * share[worst], sites[worst].id),
        ],
        charts=_charts(settings, curves[worst], share[worst], sites[worst].id),
        layers=[
            Layer(
                "radius", f"MES counted, {settings.radius_km:g} km", "area", features, False, True
            )
        ],
        warnings=[
            *sources.merge_warnings(notes),
            *sources.band_warnings(population, stations),
            *_truncation_warning(settings, settings.load * share.max()),
        ],
    )


def _distribution(
    settings: Exceedance, population: MesPopulation, paths: Paths, site: Site
) -> tuple[annex2.Distribution, Sequence[str]]:
    distance_km, loss_db, warnings = paths.around(
        site,
        radius_km=settings.radius_km,
        other_height_m=population.height_m,
        time_percent=settings.time_percent,
    )
    eirp_dbw = pfd.eirp_in_reference_band_dbw(population)
    curve = annex2.distribution(
        pfd_dbw_m2=annex2.pfd_dbw_m2(
            loss_db=loss_db, eirp_dbw=eirp_dbw, frequency_mhz=site.frequency_mhz
        ),
        share=annex2.ring_shares(distance_km, settings.radius_km),
        threshold_dbw_m2=settings.threshold_dbw_m2,
        transmitters=settings.transmitters,
        channels=settings.channels,
        spacing_khz=settings.spacing_khz,
        rejection=settings.rejection,
    )
    return curve, warnings


def _verdict(settings: Exceedance, station: str, percent: float) -> Verdict:
    text = (
        f"{settings.threshold_dbw_m2:g} dB(W/m²) is exceeded at {station} with a probability "
        f"of {format_value(percent)} %."
    )
    if settings.objective_percent is None:
        return Verdict("info", text, "M.1039 sets no objective; give one for a verdict.")
    met, criterion = (
        percent <= settings.objective_percent,
        f"At most {settings.objective_percent:g} %.",
    )
    return Verdict("pass" if met else "fail", text, criterion)


def _truncation_warning(settings: Exceedance, load: float) -> list[str]:
    counts = range(settings.transmitters + 1)
    beyond = 1 - sum(float(annex2.active_probability(load=load, count=n)) for n in counts)
    if beyond <= 0.01:
        return []
    return [
        f"More than {settings.transmitters} carriers are on for {100 * beyond:.0f} % of the time, "
        "which the sum leaves out. Raise the number of transmitters."
    ]


def _carrier_table(curve: annex2.Distribution, load: float, station: str) -> Table:
    columns = [
        Column("carriers", "Carriers"),
        Column("on", "Chance that so many are on"),
        Column("exceed", "Chance that they exceed"),
    ]
    rows = [
        (count, float(annex2.active_probability(load=load, count=count)), float(above))
        for count, above in enumerate(curve.above_threshold, 1)
    ]
    return Table("carriers", f"By number of carriers at {station}", columns, rows)


def _charts(
    settings: Exceedance, curve: annex2.Distribution, share: float, station: str
) -> list[Chart]:
    shown = np.flatnonzero((curve.exceeded[0] > 1e-7) & (curve.exceeded[-1] < 1 - 1e-9))[::5]
    levels: Floats = curve.level_dbw_m2[shown]
    shares = np.geomspace(min(1e-4, share or 1), 1, 60)
    objective = settings.objective_percent
    return [
        Chart(
            "distribution",
            f"Distribution of pfd at {station}",
            Axis("pfd after rejection", "dB(W/m²)"),
            Axis("Probability exceeded", log=True),
            [
                Series(f"{count} carrier{'s' * (count > 1)}", levels, exceeded[shown])
                for count, exceeded in enumerate(curve.exceeded, 1)
            ],
            [Mark("Threshold", x=settings.threshold_dbw_m2)],
        ),
        Chart(
            "traffic",
            f"Exceedance at {station} against traffic share",
            Axis(f"Traffic within {settings.radius_km:g} km", "%", log=True),
            Axis("Exceedance", "%", log=True),
            [Series("Exceedance", 100 * shares, 100 * curve.exceedance(settings.load * shares))],
            [
                *([Mark("This study", x=100 * share)] if share else []),
                *([Mark("Objective", y=objective)] if objective else []),
            ],
        ),
    ]
