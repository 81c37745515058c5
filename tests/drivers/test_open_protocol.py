import threading

import pytest
from hypothesis import given
from hypothesis import strategies as st

from drivers.open_protocol import messages, tightener
from drivers.roles import DeviceError, Disturbed, Tightening
from simulators import spoil
from simulators.twins.open_protocol import Controller
from tests.drivers.harness import Script


def frame(text):
    return text.replace("·", " ").encode() + b"\0"


REVISION_1 = (
    "02310061001·········010001020103BENCH1···················04HD-000123················0500060070700080800"
    "03091101111120008501300095014000900150009041600010170018018000001900047202026-03-05:14:22:07212026-01-1"
    "2:08:00:00220230000004711"
)
REVISION_2 = (
    "03850061002·········010001020103BENCH1···················04HD-000123················0500000600707020800"
    "0070900081000031111201311411511611711811912000000000002100085022000950230009002400090425000102600180270"
    "0000280004729000003000000310000032000330003400035000000360000003700000038000000390000004000000041000000"
    "47114200000430000044B1234567······452026-03-05:14:22:07462026-01-12:08:00:00"
)
OLD = (
    "01180065001·········01000000471002HD-000123················03007040002051061071080008970900052102026-03"
    "-05:14:21:58110"
)


def revision_3(unit, kind=1):
    return f"04190061003{REVISION_2[11:]}47{'M5':25}48{unit}49{kind:02}"


def result(text, unit="Nm"):
    return messages.read_result(messages.decode(frame(text)[:-1]), unit)


def accepted(mid, data="", revision=1):
    return frame(f"{20 + len(data):04}{mid}{revision:03}·········{data}"), frame(f"00240005001·········{mid}")


def test_results_in_each_revision():
    bolt = Tightening(4711, 9.04, 47, "ok", 0.01)
    other_header = REVISION_1[:11] + "001010000" + REVISION_1[20:]
    blank_padded = REVISION_1.replace("15000904", "15···904").replace("0061001", "0061···")
    for text in (REVISION_1, REVISION_2, revision_3(1), other_header, blank_padded):
        assert result(text).tightening == bolt
    assert result(OLD).tightening == Tightening(4710, 8.97, 52, "ok", 0.01)
    assert result(revision_3(2)).tightening.torque_nm == pytest.approx(12.2566, abs=1e-4)
    assert result(REVISION_1, "Ncm").tightening.torque_nm == pytest.approx(0.0904)
    assert not result(revision_3(1, kind=2)).is_tightening
    with pytest.raises(Disturbed, match="no unit of torque"):
        result(revision_3(7))


@pytest.mark.parametrize(("fields", "status"), [("090100", "low"), ("090102", "high"), ("090101", "not_ok")])
def test_the_controllers_judgement(fields, status):
    assert result(REVISION_1.replace("091101", fields)).tightening.status == status


@given(st.sampled_from([REVISION_1, REVISION_2, OLD, revision_3(1)]), st.data())
def test_a_mangled_message_is_refused_or_right(text, data):
    raw = frame(text)[:-1]
    at = data.draw(st.integers(0, len(raw)))
    junk = data.draw(st.binary(max_size=4).filter(lambda junk: not set(junk) & set(b"0123456789 ")))
    mangled = raw[:at] + junk + raw[at + data.draw(st.sampled_from([len(junk), 0, 1, 50])) :]
    try:
        found = messages.read_result(messages.decode(mangled), "Nm")
    except Disturbed:
        return
    assert found == result(text)


def test_the_whole_conversation(cables):
    latest = (frame("00300064001·········0000000000"), frame(OLD))
    script = Script(
        (frame("00200001001·········"), frame("00570002001·········010001020103BENCH1···················")),
        (accepted("0060", revision=3)[0], frame("00260004001·········006097")),
        (accepted("0060", revision=2)[0], frame("00260004001·········006097")),
        accepted("0060"),
        accepted("0042"),
        latest,
        (frame("00230018001·········007"), frame("00240005001·········0018")),
        (accepted("0050", "HD-000123")[0], frame("00260004001·········005008")),
        (accepted("0043")[0], accepted("0043")[1] + frame(REVISION_1)),
        (frame("00200062001·········"), b""),
        accepted("0042"),
        latest,  # a controller whose memory lags must not get 4711 counted again
        accepted("0018", "007"),
        accepted("0050", "HD-000123"),
        (accepted("0043")[0], accepted("0043")[1] + frame(REVISION_1)),
        (frame("00200062001·········"), b""),
        accepted("0042"),
        latest,
        (frame("00230018001·········007"), frame("00260004001·········001802")),
        accepted("0003"),
    )
    tool = cables.device(script, "tightening", "open-protocol", programs={"9.0": 7})
    tool.connect()
    tool.enable(9.0, "HD-000123")
    assert tool.result(1) == Tightening(4711, 9.04, 47, "ok", 0.01)
    tool.enable(9.0, "HD-000123")
    assert tool.result(1) is None
    with pytest.raises(DeviceError, match=r"devices\.tightening: .*no such program"):
        tool.enable(9.0, "HD-000123")


def enabled(cables, **twin_keys):
    twin = Controller(cables.timeline, {7: 9.0, 8: 2.3}, cycle_s=None, **twin_keys)
    tool = cables.device(twin, "tightening", "open-protocol", programs={"9": 7, "2.3": 8})
    twin.enabled = True
    twin.tighten(1.0)  # before our time
    tool.connect()
    assert not twin.enabled
    tool.enable(2.3, "Größe-1")
    return tool, twin


@pytest.mark.parametrize("revision", [1, 2, 3])
def test_the_tool_is_enabled_for_one_bolt(cables, revision):
    tool, twin = enabled(cables, highest_revision=revision)
    assert (tool.result(1), twin.enabled, twin.pset, twin.vin) == (None, True, 8, "Gr??e-1")
    twin.tighten(2.31)
    assert tool.result(1).torque_nm == 2.31
    assert (tool.result(1), twin.enabled, twin.unacknowledged) == (None, False, 0)
    assert tool.latest().torque_nm == 2.31
    assert [tool.covers(target) for target in (2.3, 2.31, 2.4, 9)] == [True, True, False, True]


def test_a_stop_disables_the_tool_and_a_stray_result_is_not_the_next_bolts(cables):
    tool, twin = enabled(cables)
    tool.make_safe()
    assert not twin.enabled
    twin.tighten(2.0)
    tool.enable(2.3, "A")
    assert tool.result(1) is None


@pytest.mark.parametrize("tightened", [True, False])
def test_a_dropped_connection(cables, tightened):
    tool, twin = enabled(cables)
    cables.line.unplug()
    assert tool.result(1) is None
    if tightened:
        twin.tighten(2.35)
    cables.line.replug()
    found = tool.result(1)
    assert (found and found.torque_nm, twin.enabled) == ((2.35, False) if tightened else (None, True))


def test_a_bolt_tightened_during_a_long_outage_counts_once_after_the_retry(cables):
    tool, twin = enabled(cables)
    cables.line.unplug()
    with pytest.raises(DeviceError):
        tool.result(60)
    twin.tighten(3.5)
    cables.line.replug()
    tool.connect()
    tool.enable(2.3, "Größe-1")
    assert (twin.enabled, tool.result(1).status) == (False, "high")
    tool.enable(2.3, "Größe-1")
    assert tool.result(1) is None


def test_a_bolt_tightened_after_an_unconfirmed_enable_is_not_lost(cables):
    tool, twin = enabled(cables)
    cables.line.inject(spoil.lost(), times=3, request=b"00200043")
    with pytest.raises(DeviceError, match="no answer"):
        tool.enable(9, "B")
    twin.tighten(12)
    tool.connect()
    tool.enable(9, "B")
    assert tool.result(1).status == "high"


def test_a_gap_in_the_ids_is_fetched_and_a_bad_result_does_not_hide(cables):
    tool, twin = enabled(cables)
    cables.line.inject(spoil.lost())
    twin.tighten(3.5)
    twin.tighten(2.3)
    assert tool.result(1).torque_nm == 3.5


def test_a_drop_that_may_have_cost_a_result_is_an_error(cables):
    tool, twin = enabled(cables)
    cables.line.drop()
    cables.line.inject(spoil.replaced(frame("00260004001·········006499")), request=b"0064")
    with pytest.raises(DeviceError, match="may be lost"):
        tool.result(1)
    assert not twin.enabled


def test_an_unanswered_request_is_repeated(cables):
    tool, twin = enabled(cables)
    cables.line.inject(spoil.lost(), times=2)
    tool.make_safe()
    assert not twin.enabled


def test_an_idle_connection_is_kept_alive(live, monkeypatch):
    monkeypatch.setattr(tightener, "KEEP_ALIVE_S", 0.05)
    enabled(live)
    alive = threading.Event()
    live.line.listener = lambda request: request == frame("00209999001·········") and alive.set()
    assert alive.wait(30)
