"""Set patterns: the query-string language, evaluated without a search engine."""

from .limits import check_limits
from .matcher import Matcher, OnePattern, check_pattern

__all__ = ("Matcher", "OnePattern", "check_limits", "check_pattern")
