import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from station.records.samples import pack, unpack

NOISE = np.random.default_rng(1).normal(size=150_000)


def comes_back(*columns):
    back = unpack(bytes(pack(columns)), map(len, columns))
    return [column.tobytes() for column in back] == [column.tobytes() for column in columns]


@given(st.lists(st.integers(0, 2**64 - 1), max_size=50), st.lists(st.floats(), max_size=50))
def test_any_bits_come_back(bits, floats):
    assert comes_back(np.array(bits, np.uint64).view(np.float64), np.array(floats, np.float64))


@pytest.mark.parametrize(
    "column",
    [
        NOISE,
        NOISE[::-3],
        np.zeros(70_000),
        np.array([0.0, -0.0, 1.5, np.nan, np.inf, -np.inf, 5e-324, 1e308, -(2.0**63)]),
        np.append(np.arange(1000) / 100, np.pi),
        np.round(NOISE, 2),
        np.round(NOISE, 2) * 0.113 + (NOISE > 3) * NOISE,
        np.arange(65_537) / 1000,
    ],
)
def test_columns_come_back_bit_for_bit(column):
    assert comes_back(column, column[:7])


def test_a_sensors_counts_take_about_a_byte_each():
    torque_nm = np.rint(20 * NOISE) * 0.112985
    assert len(pack([torque_nm])) < 1.1 * len(NOISE)  # the differences hold 6.9 bits each
