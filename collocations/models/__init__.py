from collocations.models.granule import Footprint, Granule
from collocations.models.launch import Launch
from collocations.models.matchup import Matchup
from collocations.models.site import Site
from collocations.models.upload import Upload

__all__ = ["Footprint", "Granule", "Launch", "Matchup", "Site", "Upload"]
