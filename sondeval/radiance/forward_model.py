"""What the adequacy test needs of a forward model, whether built in or supplied."""

from collections.abc import Sequence
from typing import Protocol, Self

from sondeval.arrays import Floats, Integers
from sondeval.radiance.correction.calibration import Calibration
from sondeval.radiance.jacobians import Jacobians
from sondeval.radiance.scene import Scene
from sondeval.spectra.instruments import Instrument


class ForwardModel(Protocol):
    @property
    def channel(self) -> Integers: ...

    @property
    def wavenumber(self) -> Floats: ...

    @property
    def calibration(self) -> Calibration: ...

    @property
    def sha256(self) -> str: ...

    @property
    def instrument(self) -> Instrument: ...

    def seen_by(self, instrument: Instrument) -> Self: ...

    def select(self, channel: Integers) -> Self: ...

    def breach(self, scene: Scene) -> str | None:
        """In words, why the model does not hold for the scene."""

    def warnings(self, scene: Scene) -> tuple[str, ...]:
        """What makes its Jacobians less sure for the scene, whose skin is the fitted one."""

    def response(self, scene: Scene) -> Jacobians:
        """The quicker part of ``jacobians``: all but the derivatives by layer."""

    def jacobians(
        self, scene: Scene, cloud_layers: Sequence[int] = (), *, line_width: bool = False
    ) -> Jacobians: ...
