// The C interface's queue: one writer and one reader, and no lock.
//
// Each side alone writes its own index, and only after it has finished with the slot. A lost sample
// needs no slot: the next one that fits says how many went before it.
#include "maths.hpp"

namespace pulseox::core {
namespace {

// Keeps memory accesses on their own side of it. An atomic variable would not do, since on a chip
// with no atomic instructions the compiler calls a library for it.
void fence() {
#ifdef __GNUC__
  __atomic_thread_fence(__ATOMIC_ACQ_REL);
#endif  // MSVC orders volatile accesses by itself, with /volatile:ms.
}

// The other side's index. What that side did before it moved the index has been done.
uint32_t acquire(const volatile uint32_t& index) {
  const uint32_t value = index;
  fence();
  return value;
}

void release(volatile uint32_t& index, uint32_t value) {
  fence();
  index = value;
}

// An index runs twice round the slots, so that a full queue differs from an empty one.
uint32_t after(const pulseox_queue& queue, uint32_t index) {
  return index + 1 == 2 * queue.size ? 0 : index + 1;
}

pulseox_slot& slot_at(const pulseox_queue& queue, uint32_t index) {
  return queue.slots[index < queue.size ? index : index - queue.size];
}

bool push_whole(pulseox_oximeter* oximeter, const pulseox_sample& sample,
                pulseox_reading* reading) {
#if !PULSEOX_LEAN
  if (sample.has_accel) pulseox_push_accel(oximeter, sample.x, sample.y, sample.z);
  if (sample.has_green && !sample.is_pleth) {
    return pulseox_push_with_green(oximeter, sample.red, sample.ir, sample.green, reading);
  }
#endif
  if (sample.is_pleth) return pulseox_push_pleth(oximeter, sample.ir, reading);
  return pulseox_push(oximeter, sample.red, sample.ir, reading);
}

// What stands for a sample that was lost before `next`.
pulseox_sample missing_before(const pulseox_sample& next) {
  pulseox_sample missing = next;
  missing.red = PULSEOX_MISSING;
  missing.ir = PULSEOX_MISSING;
#if !PULSEOX_LEAN
  missing.green = PULSEOX_MISSING;
  missing.has_accel = false;
#endif
  return missing;
}

}  // namespace
}  // namespace pulseox::core

pulseox_error pulseox_queue_init(pulseox_queue* queue, pulseox_slot* slots, uint16_t count) {
  if (queue == nullptr) return PULSEOX_NULL_ARGUMENT;
  *queue = {};
  if (slots == nullptr || count == 0) return PULSEOX_NULL_ARGUMENT;
  queue->slots = slots;
  queue->size = count;
  return PULSEOX_OK;
}

bool pulseox_enqueue(pulseox_queue* queue, const pulseox_sample* sample) {
  using namespace pulseox::core;
  if (queue == nullptr || sample == nullptr || queue->size == 0) return false;
  const uint32_t in = queue->in;
  const uint32_t out = acquire(queue->out);
  if (in + queue->size == out || out + queue->size == in) {
    if (queue->lost < UINT32_MAX) ++queue->lost;
    return false;
  }
  slot_at(*queue, in) = {*sample, queue->lost};
  queue->lost = 0;
  release(queue->in, after(*queue, in));
  return true;
}

bool pulseox_work(pulseox_oximeter* oximeter, pulseox_queue* queue, pulseox_reading* reading) {
  using namespace pulseox::core;
  if (queue == nullptr) return false;
  // Samples that come in meanwhile wait for the next call, so that this one is sure to end.
  const uint32_t in = acquire(queue->in);
  while (queue->out != in) {
    pulseox_slot& slot = slot_at(*queue, queue->out);
    const bool was_lost = slot.lost_before > 0;
    const pulseox_sample sample = was_lost ? missing_before(slot.sample) : slot.sample;
    if (was_lost) {
      --slot.lost_before;
    } else {
      release(queue->out, after(*queue, queue->out));
    }
    if (push_whole(oximeter, sample, reading)) return true;
  }
  return false;
}
