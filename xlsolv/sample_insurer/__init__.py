"""A fictitious Italian life insurer at 31 December 2025, in euro. No figure here is any real insurer's."""

from xlsolv.sample_insurer.insurer import SampleInsurer, sample_insurer

__all__ = ["SampleInsurer", "sample_insurer"]
