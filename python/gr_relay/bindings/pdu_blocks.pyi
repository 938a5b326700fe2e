from typing import Any

from numpy.typing import NDArray

def split_pdu(pdu: Any) -> tuple[dict[str, Any], NDArray[Any]]: ...
def make_pdu(meta: dict[str, Any], data: NDArray[Any] | bytes) -> Any: ...
def numbers_in(value: Any) -> Any:
    """Return a PMT's numbers as a flat array, or None if it holds anything else."""

def obey_scheduler(block: Any, command: Any) -> None:
    """Do what a block does by default with a message to its port ``system``."""
