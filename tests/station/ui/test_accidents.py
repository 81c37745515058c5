"""Scanners, held keys and double taps confirm nothing by accident."""

import asyncio

import pytest

from station.ui.keyboard import Keyboard
from station.ui.widgets import Tapped

MODEL = "PMG-14A-100-M"


async def begin(hands):
    await hands.scan(MODEL, "A1")
    await hands.press("enter")
    await hands.until(lambda: hands.question)


async def bolts_done(hands):
    await asyncio.sleep(0.4)  # for any press that is still waiting to count
    await hands.settle()
    await hands.until(lambda: hands.question)
    return len(hands.shift.run.bolt.circle.finished)


async def test_a_held_key_does_one_bolt_and_a_brisk_person_does_each(by_hand):
    async with by_hand("joint") as hands:
        await begin(hands)
        await hands.press("enter")
        await hands.until(lambda: hands.question)
        for after_s in (0.66, *[0.04] * 30):  # X11's delay and rate
            hands.post("enter", after_s)
        assert await bolts_done(hands) == 1
        for done in (2, 3):
            hands.post("enter", 0.4)
            await hands.until(
                lambda n=done: hands.question and len(hands.shift.run.bolt.circle.finished) == n
            )


async def test_a_scan_confirms_no_bolt_whatever_ends_it(by_hand):
    async with by_hand("joint") as hands:
        await begin(hands)
        for end in ("tab", "ctrl+j", "enter"):
            await hands.scan("SN-0001", "", "y", "1", "", end=end)
        await hands.see("“1” was not used")
        assert await bolts_done(hands) == 0


async def test_a_double_tap_does_one_bolt(by_hand):
    async with by_hand("joint") as hands:
        await begin(hands)
        await hands.see("It clicked")
        await hands.pilot.click("Tile.-chosen")
        assert await bolts_done(hands) == 1
        for after_s in (2.0, 0.2):
            tap = Tapped("done")
            tap.time = hands.time_s = hands.time_s + after_s
            hands.app.screen.post_message(tap)
            assert await bolts_done(hands) == 2
        await hands.pilot.click("#keys", offset=(4, 0))
        await hands.see("STOPPED ·")


async def test_scans_in_one_burst_stay_apart(by_hand):
    async with by_hand("check") as hands:
        await hands.scan("SN-0001", "pmg 14a 100 m", "SN-0002", "", "SN-0003")
        assert (hands.shift.model, hands.shift.serial, hands.shift.run) == (MODEL, "SN-0003", None)


async def test_a_part_scanned_twice_does_not_answer_for_the_next_part(by_hand):
    async with by_hand("serials") as hands:
        await begin(hands)
        hands.time_s = hands.shift.run.since_s - 2  # true times: both scans come before the second question
        await hands.scan("7")
        await hands.see("Scan the second part.")
        hands.time_s = hands.shift.run.since_s - 2.1
        await hands.scan("7")
        await hands.see("“7” came before the question", "Scan the second part.")


@pytest.mark.parametrize(("per_character_s", "line"), [(0.002, "SN-2"), (0.2, "SN-1SN-2")])
def test_a_scan_without_its_enter_gives_way_but_slow_typing_does_not(per_character_s, line):
    keyboard = Keyboard()
    for start_s, text in ((10, "SN-1"), (12, "SN-2")):
        for index, character in enumerate(text):
            keyboard.type(character, start_s + index * per_character_s)
    assert keyboard.take(14) == line
