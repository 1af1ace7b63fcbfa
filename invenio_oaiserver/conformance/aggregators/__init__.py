"""What OpenAIRE, BASE, DPLA and Europeana ask of an endpoint and its records.

Nothing in this package makes a request: ``Profile.faults`` takes the XML of one record.
"""

from .base import BASE
from .dpla import DPLA
from .europeana import EUROPEANA
from .openaire_3 import OPENAIRE_3
from .openaire_4 import OPENAIRE_4
from .openaire_data import OPENAIRE_DATA

__all__ = ("OPENAIRE_3", "OPENAIRE_4", "OPENAIRE_DATA", "PROFILES")

PROFILES = {
    profile.name: profile
    for profile in (OPENAIRE_4, OPENAIRE_3, OPENAIRE_DATA, BASE, DPLA, EUROPEANA)
}
