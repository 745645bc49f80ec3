"""The former names of the functions that shorten a mixture."""

from fast.decompose.caratheodory import reduce_support as thinned
from fast.decompose.caratheodory import reduce_support_roughly as roughly_thinned
from fast.decompose.sampling import systematic_sample as sampled

__all__ = ["roughly_thinned", "sampled", "thinned"]
