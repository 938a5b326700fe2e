from collections.abc import Callable, Sequence
from typing import Any

from gnuradio import gr

def is_processor(block: Any, /) -> bool: ...

class slot_router(gr.block):
    def __init__(self) -> None: ...
    def run(self, slot: str, steps: Sequence[Any], /) -> None: ...
    def divert(self, slot: str, block: Any, port: str, /) -> None: ...

class slot_timer(gr.block):
    def __init__(
        self,
        decide: Callable[[int, int, list[Any], list[Any]], tuple[int, int, int]],
        take_packet: Callable[[Any], None],
        /,
    ) -> None: ...

class slot_probe(gr.block):
    def __init__(
        self, key: str = "", points: int = 1024, parts: int = 1, part: int = 0
    ) -> None: ...
