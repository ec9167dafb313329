"""The choice of propagation model for paths along the ground."""

from typing import Literal

from geocoord.study.fields import Model, setting


class Propagation(Model):
    """A propagation model and its inputs."""

    model: Literal["m1039"] = setting(
        "m1039", "Model", "m1039 is eq. (31) of M.1039, the same in every direction."
    )
