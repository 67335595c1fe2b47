"""Samples that come through the queue, from a real interrupt under QEMU."""

from . import budget


def test_an_interrupt_may_queue_samples_while_the_work_runs(firmware, newlib):
    roomy, cramped, (enqueue, display) = budget.interrupted(firmware)
    readings, differences, refused, during_work = roomy
    assert (readings, differences, refused) == (30, 0, 0) and during_work > 300

    # The main loop is late in each second of movement. What is lost counts as missing.
    readings, differences, refused, _ = cramped
    assert (readings, differences) == (30, 0) and refused > 300
    assert 10 < enqueue <= 150 and 10 < display <= 400
