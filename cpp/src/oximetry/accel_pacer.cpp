#include "oximetry/accel_pacer.hpp"

#include <algorithm>

namespace pulseox {

void AccelPacer::add(const std::array<Samples, 3>& axes) {
  // An accelerometer that joins later starts where the light is.
  if (!started()) shift_ -= due();
  for (std::size_t i = 0; i < axes[0].size(); ++i) {
    Axes& row = waiting_.emplace_back();
    for (std::size_t k = 0; k < row.size(); ++k) row[k] = *axes[k].read(i, 1, &row[k]);
  }
}

void AccelPacer::take(std::size_t count, const std::array<double*, 3>& axes) {
  constexpr double kRounding = 1e-6;
  for (std::size_t i = 0; i < count; ++i) {
    Axes sum{};
    double rows = 0;
    for (; !waiting_.empty() && taken_ <= due() + kRounding; ++taken_, ++rows) {
      for (std::size_t k = 0; k < sum.size(); ++k) sum[k] += waiting_.front()[k];
      waiting_.pop_front();
    }
    for (std::size_t k = 0; k < sum.size(); ++k) {
      if (rows > 0) last_[k] = sum[k] / rows;
      axes[k][i] = last_[k];
    }
    ++light_;
  }
}

// Two chips' clocks drift apart. Packets take turns at being ahead, so a lead that never goes is
// drift.
void AccelPacer::keep_in_step() {
  constexpr double kCheckSeconds = 10;
  constexpr double kMostLeadSeconds = 0.1;
  const double lead = taken_ + static_cast<double>(waiting_.size()) - due();
  least_lead_ = std::min(least_lead_, lead);
  most_lead_ = std::max(most_lead_, lead);
  if (light_ - checked_ < kCheckSeconds * fs_) return;
  const double most = 1 + kMostLeadSeconds * accel_fs_;
  if (least_lead_ > most) shift_ += least_lead_;
  if (most_lead_ < -most) shift_ += most_lead_;
  least_lead_ = kInfinity;
  most_lead_ = -kInfinity;
  checked_ = light_;
}

void AccelPacer::state(Archive& archive) {
  archive(last_, light_, taken_, shift_, least_lead_, most_lead_, checked_);
  archive.resizable(waiting_);
}

}  // namespace pulseox
