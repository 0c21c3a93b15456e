import threading

import pytest

from circiso.core.text import verbatim
from circiso.errors import BenchError, LinkError
from circiso.instruments.links.link import Link
from circiso.instruments.tape import Player, Recorder, ReplayError, Stopped, TapeEnded


def never():
    pytest.fail("a replay touches nothing")


def recorded(*commands):
    recorder = Recorder()
    for command in commands:
        recorder.exchange("analyser", "query", command, command.lower)
    return recorder.take().exchanges


def test_a_player_gives_back_what_was_recorded_and_then_ends():
    player = Player(recorded(b"A?", b"B?"))
    assert [player.exchange("analyser", "query", c, never) for c in (b"A?", b"B?")] == [
        b"a?",
        b"b?",
    ]
    player.require_played_out()
    with pytest.raises(TapeEnded):
        player.exchange("analyser", "query", b"C?", never)


@pytest.mark.parametrize("kind", [BenchError, LinkError])
def test_a_fault_is_replayed_as_the_same_kind(kind):
    def fail():
        raise kind("no_reply", verbatim("silence"))

    recorder = Recorder()
    with pytest.raises(kind):
        recorder.exchange("analyser", "query", b"A?", fail)
    with pytest.raises(BenchError, match="silence") as caught:
        Player(recorder.take().exchanges).exchange("analyser", "query", b"A?", never)
    assert (type(caught.value), caught.value.code) == (kind, "no_reply")


@pytest.mark.parametrize(
    "other",
    [("source", "query", b"B?"), ("analyser", "write", b"B?"), ("analyser", "query", b"C?")],
)
def test_the_first_difference_is_named_and_not_hidden_by_what_follows(other):
    player = Player(recorded(b"A?", b"B?"), first_number=11)
    player.exchange("analyser", "query", b"A?", never)
    for exchange in (other, ("analyser", "query", b"B?")):
        with pytest.raises(ReplayError, match=r"exchange 12: recorded analyser query b'B\?'"):
            player.exchange(*exchange, never)


def test_exchanges_that_are_left_over_are_a_difference():
    with pytest.raises(ReplayError, match="exchange 1:"):
        Player(recorded(b"A?")).require_played_out()


def test_only_the_first_chunk_opens_a_session():
    recorder = Recorder()
    assert [recorder.take().opens, recorder.take().opens] == [True, False]


def test_a_stop_ends_exchanges_and_waits_except_those_that_make_the_bench_safe():
    stop = threading.Event()
    stop.set()
    recorder = Recorder(stop)
    with pytest.raises(Stopped):
        recorder.sleep(3600.0)
    with recorder.unstoppable():
        assert recorder.exchange("analyser", "query", b"OUTP?", lambda: b"0") == b"0"
    with pytest.raises(Stopped):
        recorder.exchange("analyser", "write", b"OUTP 1", never)


def test_a_replay_polls_as_often_as_the_run_did_whatever_the_clock_says():
    recorder = Recorder()
    count = len(list(Link("sliding_load", never, recorder, 1.0).poll(0.02)))
    player = Player(recorder.take().exchanges)
    assert len(list(Link("sliding_load", never, player, 1.0).poll(3600.0))) == count
    player.require_played_out()
