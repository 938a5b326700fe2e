"""Physical-layer network coding: the XOR of two packets from the sum of their symbols."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gr_relay.bindings import spreading as kernels
from gr_relay.phy.coding.constellation import Constellation
from gr_relay.phy.coding.packet import Decoded, PacketCodec
from gr_relay.support.errors import as_input_error


def xor_llrs(
    constellation: Constellation, sums: ArrayLike, gains: ArrayLike, noise: ArrayLike = 1.0
) -> NDArray[np.float32]:
    """Return max-log ln P(0)/P(1) ``[..., n * bits]`` of the XOR of two senders' bits.

    ``sums`` ``[..., n]`` is g1 x1 + g2 x2 + noise. The complex ``gains`` broadcast to
    ``[2, ..., n]``, and the linear ``noise`` variance to the sums. With equal gains, a rail of BPSK
    or QPSK gives 1 where it is nearer to 0 than to twice a symbol.
    """
    shape = np.shape(sums)
    with as_input_error():
        each = np.broadcast_to(gains, (2, *shape)), np.broadcast_to(noise, shape)
        return kernels.xor_llrs(sums, *each, constellation.points)


def decode_xor(codec: PacketCodec, llrs: NDArray[np.float32]) -> Decoded:
    """Return the XOR of two packets, and whether its CRC holds, from :func:`xor_llrs`.

    CRC, scrambler and code are affine: bits(a) ^ bits(b) = bits(a ^ b) ^ bits(0).
    """
    flipped = codec.encode_bits(bytes(codec.n_bytes)).astype(bool)
    llrs = llrs[..., : codec.n_bits]
    return codec.decode_llrs(np.where(flipped, -llrs, llrs))
