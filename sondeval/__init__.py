"""Is a radiosonde good enough, and near enough, to validate what IASI or CrIS saw?

The names in ``__all__`` are the public library. Every submodule is internal.
"""

from sondeval._version import __version__
from sondeval.adequacy.assess import assess
from sondeval.adequacy.dataset import evidence_dataset
from sondeval.adequacy.policy import Policy
from sondeval.adequacy.result import Assessment, Cause, Decision, Reason
from sondeval.collocation import PRESETS as CRITERIA_PRESETS
from sondeval.collocation import (
    Criteria,
    Miss,
    Separation,
    collocate,
    explain_miss,
    near_any,
)
from sondeval.collocation.elements import Elements, read_elements
from sondeval.collocation.overpasses import Orbits, Overpass, overpass_warnings, overpasses
from sondeval.errors import InputError
from sondeval.formats.detect import open_soundings, read_file, read_soundings, read_spectra
from sondeval.formats.iasi.retrievals import Retrievals
from sondeval.formats.known import Known
from sondeval.profiles.model_field import ModelField
from sondeval.profiles.retrieved import RetrievedProfile
from sondeval.profiles.sounding import Sounding, Soundings
from sondeval.radiance.fast.coefficient_file import load_fast_model
from sondeval.radiance.instrument import Noise
from sondeval.radiance.supplied_file import load_calculated
from sondeval.radiance.surface import SURFACES, Emissivity, surface_emissivity
from sondeval.retrieval.budget.propagation import ErrorBudget, error_budget, temperature_swap
from sondeval.retrieval.dataset import retrieval_dataset
from sondeval.retrieval.result import Retrieval
from sondeval.retrieval.retrieve import retrieve
from sondeval.spectra.instruments import CRIS, IASI, Instrument
from sondeval.spectra.observations import Spectra, Spectrum, View, Views
from sondeval.statistics.analysis import analyse
from sondeval.statistics.pairs.characterisation import characterised
from sondeval.statistics.pairs.writing import Member, write_pairs

__all__ = [
    "CRIS",
    "CRITERIA_PRESETS",
    "IASI",
    "SURFACES",
    "Assessment",
    "Cause",
    "Criteria",
    "Decision",
    "Elements",
    "Emissivity",
    "ErrorBudget",
    "InputError",
    "Instrument",
    "Known",
    "Member",
    "Miss",
    "ModelField",
    "Noise",
    "Orbits",
    "Overpass",
    "Policy",
    "Reason",
    "Retrieval",
    "Retrievals",
    "RetrievedProfile",
    "Separation",
    "Sounding",
    "Soundings",
    "Spectra",
    "Spectrum",
    "View",
    "Views",
    "__version__",
    "analyse",
    "assess",
    "characterised",
    "collocate",
    "error_budget",
    "evidence_dataset",
    "explain_miss",
    "load_calculated",
    "load_fast_model",
    "near_any",
    "open_soundings",
    "overpass_warnings",
    "overpasses",
    "read_elements",
    "read_file",
    "read_soundings",
    "read_spectra",
    "retrieval_dataset",
    "retrieve",
    "surface_emissivity",
    "temperature_swap",
    "write_pairs",
]
