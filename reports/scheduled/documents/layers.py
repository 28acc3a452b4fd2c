"""The first page's numbers: bias and RMS in layers, against the requirement and the last period."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from reports.scheduled.documents.parts import Table
from sondeval.statistics.summary import SELECTIONS, judged
from sondeval.text import counted
from validation.ensembles import results
from validation.models import EnsembleRun

if TYPE_CHECKING:
    from xarray import Dataset

#: In hPa: the table has the layers that hold these.
_TABULATED = (850, 500, 300)
_VERDICTS = {1: "within", -1: "beyond", 0: "undecided"}


@dataclass(frozen=True, eq=False)
class Layers:
    """One quantity, in the tropospheric layers that have a figure.

    ``smoothed_scatter`` is the mean over those layers, where the product has kernels.
    ``accepted_rms`` is of the accepted pairs in those layers, where they are not the ones judged.
    """

    words: str
    selection: str
    figures: "Dataset"
    smoothed_scatter: float
    accepted_rms: tuple[float, ...] = ()

    @classmethod
    def of(cls, run: EnsembleRun) -> dict[str, "Layers"]:
        """By quantity. Release 1's runs do not say where the requirement holds, and give none."""
        stored, found = results.of_run(run), {}
        for quantity in results.QUANTITIES:
            result = stored.get(f"{quantity}-layers")
            if result is None or "required_rms" not in result.dataset:
                continue
            chosen = result.dataset.sel(selection=(selection := judged(result.dataset)))
            chosen = chosen.isel(
                level=(held := np.isfinite(chosen.rms + chosen.required_rms).values)
            )
            clear = result.dataset.rms.sel(selection="accepted").values[held]
            beside = clear[np.isfinite(clear)].tolist() if selection != "accepted" else []
            if chosen.sizes["level"]:
                scatter = _scatter(stored[f"{quantity}-kernel"].dataset, selection, chosen)
                found[quantity] = cls(
                    quantity.replace("_", " "), selection, chosen, scatter, (*beside,)
                )
        return found

    def amount(self, value: float, sign: str = "", unit: bool = True) -> str:
        return amount(value, self.figures.rms.units, sign, unit)

    @property
    def requirement(self) -> str:
        return f"{float(self.figures.requirement):g} {self.figures.rms.units}"

    def finding(self, product: str) -> str:
        one = self.figures
        verdicts = one.meets_requirement.values
        counts = [
            f"{words} in {counted(int((verdicts == verdict).sum()), 'layer')}"
            for verdict, words in ((1, "passes"), (-1, "fails"), (0, "is undecided"))
            if verdict in verdicts
        ]
        text = (
            f"{self.words.capitalize()} from {product}, in {counted(len(verdicts), 'layer')} "
            f"from {float(one.bottom_pressure.max()):.0f} to {float(one.top_pressure.min()):.0f} "
            f"hPa: the bias is {self._range('bias', '+')} and the RMS {self._range('rms')}. "
            f"Against the required {self.requirement}, the RMS {listed(counts)}."
        )
        if self.accepted_rms:
            least, most = min(self.accepted_rms), max(self.accepted_rms)
            text += (
                f" For the accepted pairs alone, whose sky is clear, it is "
                f"{self.amount(least, unit=False)} to {self.amount(most)}."
            )
        if np.isfinite(self.smoothed_scatter):
            text += (
                f" The scatter, {self.amount(self.smoothed_scatter)} on average, is another "
                "measure: it leaves out the bias, and structure too fine for the sounder."
            )
        return text

    def _range(self, name: str, sign: str = "") -> str:
        values = self.figures[name].values
        return f"{self.amount(values.min(), sign, False)} to {self.amount(values.max(), sign)}"

    def tabulated(self) -> list["Dataset"]:
        top, bottom = self.figures.top_pressure.values, self.figures.bottom_pressure.values
        held = [np.flatnonzero((top < at) & (at <= bottom)) for at in _TABULATED]
        return [self.figures.isel(level=at) for at in np.concatenate(held).tolist() or [-1]]

    def earlier(self, layer: "Dataset", before: "Layers | None") -> "Dataset | None":
        """The same layer in the last period, unless only one of the two counts bad references."""
        if before is None or (before.selection == "all") != (self.selection == "all"):
            return None
        found = np.flatnonzero(np.isclose(before.figures.pressure.values, float(layer.pressure)))
        return before.figures.isel(level=found[0]) if len(found) else None


def amount(value: float, units: str, sign: str = "", unit: bool = True) -> str:
    """A difference of ln q, whose unit is 1, is shown in percent."""
    number = f"{value * (100 if units == '1' else 1):{sign}z.{2 if units == 'K' else 1}f}"
    return number.replace("-", "−") + f" {'K' if units == 'K' else '%'}" * unit


def listed(parts: list[str]) -> str:
    return " and ".join(filter(None, (", ".join(parts[:-1]), parts[-1])))


def _scatter(kernel: "Dataset", selection: str, layers: "Dataset") -> float:
    if "scatter" not in kernel:
        return np.nan
    pressure = kernel.pressure
    inside = (pressure >= layers.top_pressure.min()) & (pressure <= layers.bottom_pressure.max())
    values = kernel.scatter.sel(selection=selection).values[inside.values]
    known = values[np.isfinite(values)] * (100 if kernel.scatter.units == "1" else 1)
    return float(known.mean()) if len(known) else np.nan


def change(now: "Dataset", before: "Dataset", name: str) -> tuple[float, bool]:
    """Of the bias or the RMS in a layer, and whether sampling alone would seldom give it.

    The periods share no launch, so the arms of the 95 % intervals that face each other add in
    quadrature. What all sondes share is the same in both periods, and is left out.
    """
    ends = f"{name}_sampling"
    size = float(now[name] - before[name])
    higher, lower = (now, before) if size > 0 else (before, now)
    arms = (
        float(higher[name] - higher[f"{ends}_lower"]),
        float(lower[f"{ends}_upper"] - lower[name]),
    )
    return size, bool(abs(size) > np.hypot(*arms))


def changes_in_words(now: dict[str, Layers], before: dict[str, Layers]) -> str:
    """Of the tabulated layers only, since among many layers some would differ by chance."""
    compared, clear = 0, []
    for quantity, one in now.items():
        for layer in one.tabulated():
            earlier = one.earlier(layer, before.get(quantity))
            if earlier is None:
                continue
            compared += 1
            for name, words in (("bias", "bias"), ("rms", "RMS")):
                size, is_clear = change(layer, earlier, name)
                if is_clear:
                    clear.append((f"the {words} of {one.words} at {_name(layer)}", one, size))
    if not compared:
        return "There are too few pairs then or now for a comparison."
    if not clear:
        return "No bias or RMS in Table 1 has changed by more than sampling explains."
    if len(clear) > 2:
        return (
            f"{len(clear)} of the {2 * compared} figures in Table 1 have changed beyond sampling."
        )
    told = listed([f"{what} changed by {one.amount(size, '+')}" for what, one, size in clear])
    return f"Beyond what sampling explains, {told}."


def table(now: dict[str, Layers], before: dict[str, Layers]) -> Table:
    rows = [["Layer", "Pairs", "Bias (95 %)", "RMS (95 %)", "Requirement"]]
    rows[0] += ["Change of bias", "Change of RMS"] * bool(before)
    for quantity, one in now.items():
        rows.append([f"{one.words.capitalize()}: an RMS of {one.requirement} is required"])
        for layer in one.tabulated():
            row = [_name(layer), f"{int(layer['count']):,}"]
            for name, sign in (("bias", "+"), ("rms", "")):
                ends = (
                    one.amount(float(layer[name + e]), sign, False) for e in ("_lower", "_upper")
                )
                row.append(f"{one.amount(float(layer[name]), sign)} ({' to '.join(ends)})")
            row.append(_VERDICTS[int(layer.meets_requirement)])
            earlier = one.earlier(layer, before.get(quantity))
            for name in ("bias", "rms") * bool(before):
                size, is_clear = (
                    (np.nan, False) if earlier is None else change(layer, earlier, name)
                )
                row.append("–" if earlier is None else one.amount(size, "+") + " *" * is_clear)
            rows.append(row)
    names = (SELECTIONS["all" if one.selection == "all" else "sound"] for one in now.values())
    pairs = ", then ".join(dict.fromkeys(names))
    caption = (
        f"Retrieved minus sonde, for {pairs}. The requirement is IASI's, for the RMS in layers of "
        "1 km (temperature) and 2 km (water vapour); a layer is undecided while its interval holds "
        "that value. The RMS here includes the sonde's error and the mismatch in time and place."
    )
    if before:
        caption += " Changes are since the last period; * marks one beyond sampling."
    return Table(caption, rows, [1, 2, 3, 5, 6])


def _name(layer: "Dataset") -> str:
    return f"{float(layer.bottom_pressure):.0f}–{float(layer.top_pressure):.0f} hPa"
