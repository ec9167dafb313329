"""Start the app's server."""

import os
from pathlib import Path

STUDY_VARIABLE = "GEOCOORD_STUDY"

# An installed copy cannot count on .streamlit/config.toml, which says the same for
# `streamlit run app.py`. A test keeps the two equal.
OPTIONS: dict[str, object] = {
    "browser.gatherUsageStats": False,
    "browser.serverAddress": "127.0.0.1",
    "client.showErrorDetails": "none",
    "client.showErrorLinks": False,
    "client.toolbarMode": "minimal",
    "runner.fastReruns": False,
    "runner.magicEnabled": False,
    "runner.postScriptGC": False,
    "server.address": "127.0.0.1",
    "server.allowedHosts": ["127.0.0.1", "localhost"],
    "server.fileWatcherType": "none",
    "server.maxUploadSize": 1024,
    "server.showEmailPrompt": False,
    "theme.base": "light",
    "theme.baseFontSize": 14,
    "theme.baseRadius": "0.4rem",
    "theme.primaryColor": "#0b63a5",
    "theme.secondaryBackgroundColor": "#f1f4f7",
    "theme.textColor": "#1c2733",
}


def stop_address_lookups() -> None:
    """Keep Streamlit from asking outside hosts for this machine's addresses.

    It does so to judge a request from another site's page, and no setting turns that off.
    """
    from streamlit import net_util

    for lookup in ("get_internal_ip", "get_external_ip"):
        setattr(net_util, lookup, lambda: None)


def launch(study: Path | None = None, port: int | None = None) -> None:
    """Serve the app to this machine only, and open it in the browser. Returns on Ctrl-C.

    Parameters
    ----------
    study
        The study file that a new page opens on; an example if omitted.
    port
        The port to listen on; the first free one from 8501 if omitted.
    """
    from streamlit import config
    from streamlit.web import bootstrap

    stop_address_lookups()
    if study is not None:
        os.environ[STUDY_VARIABLE] = str(study.resolve())
    options = OPTIONS if port is None else OPTIONS | {"server.port": port}
    config.get_config_options(force_reparse=True, options_from_flags=options)
    flags = {name.replace(".", "_"): value for name, value in options.items()}
    script = Path(__file__).parent / "script" / "__main__.py"
    bootstrap.run(str(script), is_hello=False, args=[], flag_options=flags)
