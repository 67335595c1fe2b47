#pragma once

#include "regrid.hpp"

namespace pulseox::core {

// Averages channels that come beside red and infrared into the same frames as those. Such channels
// may start and stop at any sample.
template <int kChannels>
class SideFrames {
 public:
  struct Values {
    float at[kChannels];
  };
  using Changes = float[kChannels][kMostFramesInSecond];

  SideFrames() = default;
  explicit SideFrames(const RawRate& rate) : size_(rate.size()) {}

  // Whether the samples before number `sample` came without a break.
  bool reaches(int64_t sample) const { return sample == next_sample_; }

  // Takes n samples from number `sample` on. `change(i)` gives the step to the i-th of them.
  template <class Change>
  void add(int64_t sample, int n, Change change) {
    if (!reaches(sample)) restart(sample);
    next_sample_ += n;
    for (int at = 0; at < n;) {
      const int count = lesser(n - at, size_ - filled_);
      // Local copies stay in registers.
      Values risen = risen_;
      Values sum = sum_;
      for (int i = at; i < at + count; ++i) {
        const Values step = change(i);
        for (int c = 0; c < kChannels; ++c) {
          risen.at[c] += step.at[c];
          sum.at[c] += risen.at[c];
        }
      }
      risen_ = risen;
      sum_ = sum;
      at += count;
      filled_ += count;
      if (filled_ == size_) finish_frame();
    }
  }

  // Call it each second, with the number of light samples so far. Returns whether these channels
  // came with the newest, and if so gives the change to each of the frames that `regrid` has made.
  bool take(int64_t samples, const Regrid& regrid, Changes& changes) {
    const int count = regrid.raw_count();
    taken_ += count;
    if (!reaches(samples)) return false;
    ready_ -= count;
    for (int c = 0; c < kChannels; ++c) {
      for (int i = 0; i < count; ++i) changes[c][i] = changes_[c][i];
      for (int i = 0; i < ready_; ++i) changes_[c][i] = changes_[c][count + i];
      regrid.apply(memory_[c], changes[c]);
    }
    return true;
  }

 private:
  // The light's raw frames can be two behind, while the sampler looks ahead.
  static constexpr int kMostRaw = kMostFramesInSecond + 2;

  void restart(int64_t sample) {
    next_sample_ = sample;
    const int waiting = static_cast<int>(sample - taken_ * size_);
    filled_ = waiting % size_;
    ready_ = waiting / size_;
    blind_ = kTriangleFrames;
    for (float* row : changes_) {
      for (int i = 0; i < ready_; ++i) row[i] = 0;
    }
  }

  // The light's triangle is centred on a frame's first sample, so the mean is delayed to there.
  void finish_frame() {
    const float delay = real(size_ - 1) / real(2 * size_);
    for (int c = 0; c < kChannels; ++c) {
      const float mean = sum_.at[c] / real(size_);
      const float change = blind_ > 0 ? 0 : mean + beyond_mean_[c];
      changes_[c][ready_] = change + delay * (last_change_[c] - change);
      last_change_[c] = change;
      beyond_mean_[c] = risen_.at[c] - mean;
    }
    risen_ = {};
    sum_ = {};
    ++ready_;
    blind_ = greater(blind_ - 1, 0);
    filled_ = 0;
  }

  Regrid::Memory memory_[kChannels];
  float changes_[kChannels][kMostRaw] = {};  // from one raw frame to the next
  Values risen_{};                           // since this frame began
  Values sum_{};                             // of that, after each sample
  float beyond_mean_[kChannels] = {};        // the last frame's last sample, less its mean
  float last_change_[kChannels] = {};
  int64_t next_sample_ = -1;
  int64_t taken_ = 0;  // the number of the raw frame that changes_ starts with
  int ready_ = 0;      // raw frames in changes_
  int size_ = 1;
  int filled_ = 0;
  int blind_ = 0;
};

}  // namespace pulseox::core
