"""Running blocks on finite streams."""

from typing import NamedTuple

import numpy as np
import pmt
from gnuradio import blocks, gr

_SUFFIXES = {np.dtype(np.complex64): "c", np.dtype(np.float32): "f", np.dtype(np.uint8): "b"}


class Stream(NamedTuple):
    data: np.ndarray
    """Flat."""
    tags: list
    """(item, key, value), in order."""

    def values(self, key):
        return [value for _, name, value in self.tags if name == key]

    def places(self, key):
        return [item for item, name, _ in self.tags if name == key]


def gaussian(seed, *shape):
    """CN(0, 1)."""
    parts = np.random.default_rng(seed).standard_normal((*shape, 2), np.float32) / np.sqrt(2)
    return parts.astype(np.float32).view(np.complex64)[..., 0]


def random_bits(seed, count):
    return np.random.default_rng(seed).integers(2, size=count, dtype=np.uint8)


def as_pmt(value):
    if isinstance(value, pmt.pmt_base):
        return value
    return pmt.to_pmt(value.ravel() if isinstance(value, np.ndarray) else value)


def _as_python(value):
    """The stock conversion lacks 64-bit integers."""
    return pmt.s64vector_elements(value) if pmt.is_s64vector(value) else pmt.to_python(value)


def source_of(data, tags=(), item_size=None):
    data = np.asarray(data)
    data = data.astype(np.complex64) if np.iscomplexobj(data) else data
    tags = [gr.python_to_tag((at, pmt.intern(k), as_pmt(v), pmt.PMT_F)) for at, k, v in tags]
    width = item_size // data.itemsize if item_size else 1
    make = getattr(blocks, f"vector_source_{_SUFFIXES[data.dtype]}")
    return make(data.ravel().tolist(), False, width, tags)


def run_ports(chain, inputs, dtype=np.complex64, cut=10_000_000, outputs=None):
    """Feed (data, tags) to each input of the chain's first block; return the last's streams.

    No block gets more than `cut` items of room in a call.
    """
    graph, dtype = gr.top_block(), np.dtype(dtype)
    first, last = chain[0].to_basic_block(), chain[-1].to_basic_block()
    for port, (data, tags) in enumerate(inputs):
        size = first.input_signature().sizeof_stream_item(port)
        graph.connect(source_of(data, tags, size), (chain[0], port))
    if len(chain) > 1:
        graph.connect(*chain)
    signature, sinks = last.output_signature(), []
    for port in range(signature.min_streams() if outputs is None else outputs):
        make = getattr(blocks, f"vector_sink_{_SUFFIXES[dtype]}")
        sinks.append(make(signature.sizeof_stream_item(port) // dtype.itemsize))
        graph.connect((chain[-1], port), sinks[-1])
    graph.run(cut)
    return [
        Stream(
            np.array(sink.data(), dtype),
            [(tag.offset, str(tag.key), _as_python(tag.value)) for tag in sink.tags()],
        )
        for sink in sinks
    ]


def run(data, *chain, tags=(), **options):
    """The same for one input and one output."""
    return run_ports(chain, [(data, tags)], **options)[0]
