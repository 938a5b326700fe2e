import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gr_relay.node.arq import ArqReceiver, ArqSender
from gr_relay.node.control_frame import FlowState

WINDOW = 16
PACKET_BYTES = 40


class ListSource:
    def __init__(self, messages):
        self.messages = messages
        self.restart()

    def read(self, size_hint):
        return next(self.rest, None)

    def restart(self):
        self.rest = iter(self.messages)


class ListSink:
    state = FlowState(0)

    def __init__(self):
        self.messages = []

    def write(self, message):
        self.messages.append(message)

    def restart(self):
        self.messages.clear()


class LossyLink:
    """Packets take three rounds and acknowledgements five; both get lost."""

    def __init__(self, messages, loss, seed):
        self.rng, self.loss = random.Random(seed), loss
        self.sender = ArqSender(0, ListSource(messages), PACKET_BYTES, WINDOW)
        self.sender.join(seed)
        self.restart_receiver()
        self.round = self.dropped = 0
        self.packets, self.acks = {}, {}

    def restart_receiver(self):
        self.sink = ListSink()
        self.receiver = ArqReceiver(0, self.sink, WINDOW)

    def run(self, rounds):
        for now in range(self.round, self.round + rounds):
            if packet := self.sender.take(now):
                assert len(packet) == PACKET_BYTES
                if self.rng.random() < self.loss:
                    self.dropped += 1
                else:
                    self.packets[now] = packet
            if now - 3 in self.packets:
                self.receiver.deliver(self.packets[now - 3])
            if self.rng.random() >= self.loss:
                self.acks[now] = self.receiver.ack(now, max(now - 2, 0))
            if now - 5 in self.acks:
                self.sender.acknowledge(self.acks[now - 5])
        self.round += rounds


@settings(max_examples=40, derandomize=True, deadline=None)
@given(
    st.lists(st.binary(min_size=1, max_size=100), max_size=30),
    st.sampled_from([0.0, 0.1, 0.6]),
    st.integers(0, 1000),
)
def test_messages_arrive_once_and_in_order_and_only_lost_packets_are_repeated(messages, loss, seed):
    link = LossyLink(messages, loss, seed)
    link.run(1500)
    assert link.sink.messages == messages
    assert link.sender.packets_lost == link.dropped
    needed = sum(-(-len(message) // (PACKET_BYTES - 9)) for message in messages)
    assert link.sender.packets_sent == needed + link.dropped


@pytest.mark.parametrize("rounds_before", [24, 60])
def test_sender_begins_again_when_the_receiver_restarts(rounds_before):
    messages = [bytes([n]) * 20 for n in range(100)]
    link = LossyLink(messages, 0.1, seed=3)
    link.run(rounds_before)
    assert 0 < len(link.sink.messages) < 100
    link.restart_receiver()
    link.run(600)
    assert link.sink.messages == messages


def test_packets_of_another_flow_or_cut_short_are_ignored():
    link = LossyLink([b"mine"], 0.0, seed=1)
    link.run(20)
    packet = next(iter(link.packets.values()))
    sink = ListSink()
    ArqReceiver(1, sink, WINDOW).deliver(packet)
    ArqReceiver(0, sink, WINDOW).deliver(packet[:5])
    assert sink.messages == []
    ArqReceiver(0, sink, WINDOW).deliver(packet)
    assert sink.messages == [b"mine"]
