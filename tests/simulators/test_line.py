import socket
from random import Random
from threading import Event

import pytest

from simulators import spoil
from simulators.loopback import Loopback
from simulators.modbus import RtuBus
from simulators.twins.dyn200 import Dyn200
from simulators.twins.open_protocol import Controller

REQUEST, REPLY = bytes.fromhex("01 03 00 08 00 02 45 C9"), bytes.fromhex("01 03 04 00 00 00 02 7B F2")


def connect(line):
    client = socket.create_connection(("127.0.0.1", line.port), timeout=30)
    client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return client


def receive(client, count):
    data = b""
    while len(data) < count and (more := client.recv(count - len(data))):
        data += more
    return data


def is_quiet(client):
    client.settimeout(0.02)
    try:
        client.recv(1)
    except TimeoutError:
        return True
    finally:
        client.settimeout(30)
    return False


@pytest.fixture
def loopback():
    with Loopback(virtual=True) as loopback:
        yield loopback


@pytest.fixture
def line(loopback):
    return loopback.attach(RtuBus({1: Dyn200(float)}), baud=19200)


@pytest.fixture
def client(line):
    with connect(line) as client:
        yield client


def test_an_exchange_takes_its_wire_time(loopback, client):
    client.sendall(REQUEST)
    loopback.answer()
    assert receive(client, 9) == REPLY
    assert loopback.timeline.now == pytest.approx(17 * 10 / 19200 + Dyn200.turnaround_s)


@pytest.mark.parametrize("virtual", [False, True])
def test_clients_are_served_one_after_another_without_their_help(virtual):
    with Loopback(virtual) as loopback:
        line = loopback.attach(RtuBus({1: Dyn200(float)}), baud=115200)
        for _ in range(2):
            with connect(line) as client:
                client.sendall(REQUEST[:3])
                assert is_quiet(client)
                client.sendall(REQUEST[3:] + REQUEST)
                assert receive(client, 18) == REPLY * 2


@pytest.mark.parametrize(
    ("spoiler", "at_once", "later"),
    [
        (spoil.late(0.5), b"", REPLY),
        (spoil.split(4, 0.5), REPLY[:4], REPLY[4:]),
        (spoil.cut(), REPLY[:-1], b""),
        (spoil.flipped(), bytes.fromhex("01 03 04 00 00 00 03 7B F2"), b""),
        (spoil.noise(b"\0"), b"\0" + REPLY, b""),
        (spoil.replaced(b"911\r"), b"911\r", b""),
        (spoil.lost(), b"", b""),
    ],
)
def test_a_fault_spoils_only_the_reply_that_it_is_meant_for(loopback, line, client, spoiler, at_once, later):
    line.inject(spoil.lost(), request=b"never sent")
    line.inject(spoiler, skip=1)
    client.sendall(REQUEST)
    assert receive(client, 9) == REPLY
    heard = Event()
    line.listener = lambda request: heard.set()
    client.sendall(REQUEST)
    assert heard.wait(30)
    assert receive(client, len(at_once)) == at_once
    assert is_quiet(client)
    loopback.advance(1.0)
    client.sendall(REQUEST)
    assert receive(client, len(later) + 9) == later + REPLY


def test_echo(line, client):
    line.echo = True
    client.sendall(REQUEST)
    assert receive(client, 17) == REQUEST + REPLY


def test_unplug_and_replug(line, client):
    client.sendall(REQUEST)
    assert receive(client, 9) == REPLY
    line.unplug()
    assert client.recv(1) == b""
    with connect(line) as refused:
        assert refused.recv(1) == b""
    line.replug()
    with connect(line) as again:
        again.sendall(REQUEST)
        assert receive(again, 9) == REPLY


def test_interference_never_turns_one_number_into_another():
    spoiler = spoil.interference(Random(1), lambda: 1.0)
    for _ in range(50):
        ((_, reply),) = spoiler(b"+012.345\r")
        assert (len(reply), reply[-1:], reply.isascii()) == (9, b"\r", False)


def test_a_controller_hangs_up_on_a_silent_client(loopback):
    with connect(loopback.attach(Controller(loopback.timeline, {}))) as client:
        client.sendall(b"00200001001         \0")
        assert receive(client, 58).startswith(b"00570002")
        loopback.advance(14.9)
        assert is_quiet(client)
        loopback.advance(15.1)
        assert client.recv(1) == b""
