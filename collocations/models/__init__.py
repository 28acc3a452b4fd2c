from collocations.models.elements import ElementSet
from collocations.models.feeds import FetchedProduct, WatchedFile
from collocations.models.footprint import Footprint, Retrieval, Sighting
from collocations.models.granule import Granule, ModelGrid
from collocations.models.launch import Launch, LaunchChange, Source
from collocations.models.matchup import Matchup, Recipe
from collocations.models.site import Network, Site, SiteIdentifier
from collocations.models.upload import Upload

__all__ = [
    "ElementSet",
    "FetchedProduct",
    "Footprint",
    "Granule",
    "Launch",
    "LaunchChange",
    "Matchup",
    "ModelGrid",
    "Network",
    "Recipe",
    "Retrieval",
    "Sighting",
    "Site",
    "SiteIdentifier",
    "Source",
    "Upload",
    "WatchedFile",
]
