"""The former home of `WarmStart`."""

from fast.zero_sum.warm_start import WarmStart

Memory = WarmStart
