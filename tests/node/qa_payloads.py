import os
import resource
import signal

import pytest

from gr_relay.node.control_frame import FlowState
from gr_relay.node.payloads.datagrams import QUEUE_LENGTH, DatagramSource
from gr_relay.node.payloads.files import FileSource, check_sendable, check_writable
from gr_relay.node.payloads.inbox import Inbox
from gr_relay.support.errors import InputError, RunError


def messages_of(path, content):
    path.write_bytes(content)
    source = FileSource(path)
    messages = list(iter(lambda: source.read(100), None))
    source.close()
    return messages


def receive(folder, messages):
    inbox = Inbox(folder, on_datagram=None)
    try:
        for message in messages:
            inbox.write(message)
    finally:
        inbox.close()
    return inbox


@pytest.mark.parametrize("size", [0, 1, 99, 1000])
def test_a_file_arrives_under_its_name(tmp_path, size):
    content = os.urandom(size)
    inbox = receive(tmp_path / "out", messages_of(tmp_path / "é x.bin", content))
    assert inbox.state == FlowState.COMPLETE
    assert list((tmp_path / "out").iterdir()) == [inbox.path] == [tmp_path / "out" / "é x.bin"]
    assert inbox.path.read_bytes() == content


def test_an_existing_file_is_kept(tmp_path):
    messages = messages_of(tmp_path / "a.txt", b"new")
    (tmp_path / "a.txt").write_bytes(b"old")
    assert receive(tmp_path, messages).path == tmp_path / "a-2.txt"
    assert (tmp_path / "a.txt").read_bytes() == b"old"


@pytest.mark.parametrize(
    "name", [b"../../up", b"/abs/olute", b"..", b"", b".hidden", b"a\0\n\xff" * 99]
)
def test_a_name_from_the_air_stays_inside_the_folder(tmp_path, name):
    messages = messages_of(tmp_path / "a", b"data")
    path = receive(tmp_path / "out", [b"N" + name, *messages[1:]]).path
    assert path.parent == tmp_path / "out"
    assert path.name.isprintable() and not path.name.startswith(".")


def test_a_partial_or_altered_file_leaves_nothing(tmp_path):
    messages = messages_of(tmp_path / "a", bytes(300))
    assert receive(tmp_path / "out", messages[:-1]).path is None
    with pytest.raises(RunError, match="checksum"):
        receive(tmp_path / "out", [*messages[:2], *messages[3:]])
    assert list((tmp_path / "out").iterdir()) == []


def test_a_disk_that_takes_no_more_is_named_and_leaves_nothing(tmp_path):
    messages = messages_of(tmp_path / "a", bytes(50_000))
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    handler = signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
    resource.setrlimit(resource.RLIMIT_FSIZE, (10_000, limits[1]))
    try:
        with pytest.raises(RunError, match=r"cannot write .*out/a: File too large"):
            receive(tmp_path / "out", messages)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
        signal.signal(signal.SIGXFSZ, handler)
    assert list((tmp_path / "out").iterdir()) == []


def test_bad_paths_are_refused_with_their_cause(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(InputError, match="No such file"):
        check_sendable(tmp_path / "absent")
    with pytest.raises(InputError, match="not a regular file"):
        check_sendable(tmp_path)
    with pytest.raises(InputError, match="it is a file"):
        check_writable(tmp_path / "file")


def test_datagrams_pass_and_a_full_queue_drops_the_newest(tmp_path):
    source, received = DatagramSource(), []
    sent = [b"%d" % number for number in range(QUEUE_LENGTH + 3)]
    for datagram in sent:
        source.put(datagram)
    inbox = Inbox(tmp_path, received.append)
    for message in iter(lambda: source.read(100), None):
        inbox.write(message)
    assert (received, source.dropped) == (sent[:QUEUE_LENGTH], 3)
    assert inbox.state == FlowState.ENDLESS
