"""Whatever comes down the line, a driver gives the value that the bytes spell out, or a DeviceError."""

import math
import re
from random import Random

import pytest

from drivers.roles import DeviceError
from simulators.twins.open_protocol import Controller
from tests.drivers.test_bad_line import connected

GOOD = {"mark10": b"-18.78 Nm", "sylvac": b"+012.345", "mitutoyo": b"01A-0001.234"}
JUNK = [
    b"nan",
    b"inf",
    b"e9",
    b"_",
    b"\xb2",
    b"\xbd",
    b" ",
    b".",
    b",",
    b"-",
    b"+",
    b"\x00",
    b"\n",
    b"9" * 400,
]


def mangled(chance, data):
    at = chance.randrange(len(data) + 1)
    junk = chance.choice([*JUNK, b"", chance.randbytes(chance.randrange(1, 4))])
    return data[:at] + junk + data[at + chance.randrange(3) :]


@pytest.mark.parametrize("name", GOOD)
def test_lines(cables, name):
    sensor, _ = connected(cables, name, timeout_s=0.001)
    twin, chance, refused = cables.line.twin, Random(name), 0
    answer = twin.answer
    for _ in range(300):
        line = mangled(chance, GOOD[name])
        twin.answer = lambda ask, line=line: line + b"\r" if ask in (b"?C\r", b"?\r", b"1\r") else answer(ask)
        try:
            value = sensor.read().value
        except DeviceError:
            refused += 1
        else:
            (number,) = re.findall(rb"-? *\d+(?:\.\d+)?", line.replace(b"01A", b""))
            assert value == float(number.replace(b" ", b""))
    assert 150 < refused < 300


def test_modbus_replies(cables):
    sensor, value = connected(cables, "dyn200", timeout_s=0.001)
    chance, refused = Random(1), 0
    cables.line.inject(
        lambda reply: [(0, mangled(chance, reply) if chance.random() < 0.3 else reply)], math.inf
    )
    for _ in range(80):
        try:
            assert sensor.read().value == value.last
        except DeviceError:
            refused += 1
    assert 5 < refused < 60


def test_open_protocol_conversations(cables):
    twin = Controller(cables.timeline, {7: 9.0}, cycle_s=0.5)
    tool = cables.device(twin, "tightening", "open-protocol", programs={"9": 7}, timeout_s=0.001)
    chance, counted = Random(1), []
    cables.line.inject(
        lambda reply: [(0, mangled(chance, reply) if chance.random() < 0.1 else reply)], math.inf
    )
    for _ in range(60):
        before = len(twin.results)
        try:
            tool.connect()
            tool.enable(9, "A1")
            found = tool.result(3)
        except DeviceError:
            continue
        if found:
            assert (found.torque_nm, found.result_id >= before) == (9.0, True)
            counted.append(found.result_id)
    assert len(counted) == len(set(counted)) > 20
