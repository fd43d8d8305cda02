"""Whole experiments: policies and mechanisms compared, and designs tuned. Chapters 9 to 17."""

from crmlib.studies.policies import Study, compare_policies

__all__ = ["Study", "compare_policies"]
