"""Products of 64-bit integers, compared in 128 bits so that no ratio test can overflow."""

from kpmodels.jit.intrinsics import product_exceeds

__all__ = ["product_exceeds"]
