"""Flows that start and end in other programs."""

import json
import os
import random
import signal
import socket
import subprocess
from contextlib import contextmanager, suppress

import pytest

import gr_relay
import netns
from network_runs import GR_RELAY, command, ending, processes, sets, transfer
from waiting import wait_until

PACED = "air.channel=awgn radio.turnaround=60ms frame.join_timeout=0"


def tshark(capture, *fields):
    words = ["tshark", "-n", "-r", capture, "-o", "ip.check_checksum:TRUE", "-T", "fields"]
    words += [word for field in fields for word in ("-e", field)]
    done = subprocess.run(words, capture_output=True, text=True, check=True)
    return [line.split("\t") for line in done.stdout.splitlines()]


def test_standard_input_reaches_standard_output():
    data = random.Random(1).randbytes(5000)
    words = [*GR_RELAY, "run", "one-way", "--send", "-", "--out", "-"]
    done = subprocess.run(words, input=data, capture_output=True, timeout=120)
    assert (done.returncode, done.stdout) == (0, data)
    assert b"Goodput" in done.stderr


def test_wireshark_reads_the_file_out_of_the_capture(tmp_path):
    capture = tmp_path / "run.pcap"
    report = transfer(tmp_path, "one-way", sizes=[5000], options=["--pcap", capture])
    rows = tshark(
        capture, "frame.time_epoch", "ip.src", "ip.dst", "ip.checksum.status", "udp.payload"
    )
    assert bytes.fromhex("".join(row[4] for row in rows)) == (tmp_path / "file0.bin").read_bytes()
    assert {tuple(row[1:4]) for row in rows} == {("192.0.2.1", "192.0.2.3", "1")}
    assert 0 < float(rows[0][0]) < float(rows[-1][0]) < report["air_seconds"]
    status, _, errors = command("run", "one-way", "--pcap", capture, "--out", tmp_path)
    assert status == 2 and "exists" in errors


def test_udp_datagrams_cross_the_relay():
    with socket.socket(type=socket.SOCK_DGRAM) as probe:
        probe.bind(("127.0.0.1", 0))
        entrance = probe.getsockname()
    with socket.socket(type=socket.SOCK_DGRAM) as ours, processes() as start:
        ours.bind(("127.0.0.1", 0))
        ours.settimeout(0.2)
        ends = ["--send", f"udp://{entrance[1]}", "--out", f"udp://:{ours.getsockname()[1]}"]
        run = start(*GR_RELAY, "run", "one-way", *sets(PACED), *ends)

        def answer_to(datagram):
            ours.sendto(datagram, entrance)
            with suppress(TimeoutError):
                return ours.recv(10_000)

        wait_until(lambda: answer_to(b"anyone there?"))
        long = random.Random(1).randbytes(4000)
        wait_until(lambda: answer_to(long) == long)
        run.send_signal(signal.SIGINT)
        assert ending(run)[0] == 130


@pytest.mark.parametrize(
    ("send", "out", "cause"),
    [
        ("udp://99999", "udp://5000", "from 1 to 65535"),
        ("udp://5000", "folder", "both --send and --out"),
        ("tun://a-name-that-is-too-long", "udp://5000", "1 to 15 letters"),
    ],
)
def test_a_bad_port_is_refused(send, out, cause):
    status, _, errors = command("run", "one-way", "--send", send, "--out", out)
    assert status == 2 and cause in errors


class Host:
    """A network namespace of its own."""

    def __init__(self, start):
        self._start = start
        holder = start(*netns.isolated(["sh", "-c", "echo; exec sleep 900"]))
        holder.stdout.readline()
        self._enter = ["nsenter", "--preserve-credentials", "-U", "-n", "-t", str(holder.pid)]

    def start(self, *words):
        return self._start(*self._enter, *words)

    def run(self, line):
        done = subprocess.run(
            [*self._enter, *line.split()], capture_output=True, text=True, timeout=200
        )
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    def add_interface(self, name, address=None):
        self.run(f"ip tuntap add {name} mode tun")
        self.run(f"ip link set {name} up mtu 1180")
        if address:
            self.run(f"ip address add {address} dev {name}")


@contextmanager
def two_hosts():
    if not os.access("/dev/net/tun", os.R_OK | os.W_OK):
        pytest.skip("needs /dev/net/tun")
    with processes() as start:
        hosts = Host(start), Host(start)
        for number, host in enumerate(hosts, 1):
            host.add_interface("relay0", f"10.77.0.{number}/24")
        yield start, hosts


def start_network(start, scheme, address, ends):
    """`ends` gives a node its host and its options; the air and the relay stay outside."""
    options = sets(f"{PACED} air.address={address}")
    start(*GR_RELAY, "air", scheme, *options)
    start(*GR_RELAY, "node", scheme, "relay", *options)
    for name, (host, words) in ends.items():
        host.start(*GR_RELAY, "node", scheme, name, *options, *words)


def ping_and_iperf(first, second):
    assert ", 3 received" in first.run("ping -c 3 -i 0.5 -w 60 10.77.0.2")
    second.start("iperf3", "-s", "-1", "-B", "10.77.0.2")
    wait_until(lambda: ":5201" in second.run("ss -ltn"))
    result = json.loads(first.run("iperf3 -c 10.77.0.2 -t 6 -l 4K -w 32K -J"))
    assert result["end"]["sum_received"]["bytes"] > 20_000


@pytest.mark.acceptance
def test_ping_and_tcp_through_one_way_in_each_direction(tmp_path):
    with two_hosts() as (start, hosts):
        for index, (sender, receiver) in enumerate([hosts, hosts[::-1]]):
            receiver.add_interface("back0")
            receiver.run("sysctl -w net.ipv4.conf.all.rp_filter=0 net.ipv4.conf.back0.rp_filter=0")
            ends = {
                "source": (sender, ["--send", "tun://relay0"]),
                "destination": (receiver, ["--out", "tun://back0"]),
            }
            start_network(start, "one-way", f"ipc://{tmp_path}/air{index}", ends)
        ping_and_iperf(*hosts)


@pytest.mark.acceptance
def test_ping_and_tcp_through_a_two_way_relay(tmp_path):
    scheme = "scfdma-two-way"
    flow = gr_relay.load_scenario(scheme, on_air=True).network().flows[0]
    both_ways = ["--send", "tun://relay0", "--out", "tun://relay0"]
    with two_hosts() as (start, hosts):
        ends = {
            flow.sender: (hosts[0], [*both_ways, "--pcap", tmp_path / "ip.pcap"]),
            flow.receiver: (hosts[1], both_ways),
        }
        start_network(start, scheme, f"ipc://{tmp_path}/air", ends)
        ping_and_iperf(*hosts)
    assert {"1", "6"} <= {row[0] for row in tshark(tmp_path / "ip.pcap", "ip.proto")}  # ICMP, TCP
