#include "oximetry/pace.hpp"

#include <algorithm>
#include <cmath>

namespace pulseox {
namespace pace {

// s. A large change shows before the timeline takes it for a gap, and a small one takes longer.
constexpr double kSpans[] = {0.7, 1.5, 3, 6};
constexpr double kLongestSpan = 6;
constexpr double kMarkSeconds = 0.02;  // between the samples that are looked at
constexpr double kLookSeconds = 0.1;
constexpr std::size_t kLeastMarks = 6;
constexpr double kLeastChange = 0.015;  // of the rate; the timeline steers out less by itself
constexpr double kLeastLead = 1.5;  // samples gained or lost, so that one lost frame is no change
constexpr double kLeadOverScatter = 5;        // a step in lateness gives 2
constexpr double kMostScatterSeconds = 0.01;  // or one sample, if that is longer
constexpr double kMostFactor = 4;             // stamps that are closer than this came in a burst

}  // namespace pace

std::optional<Pace::Change> Pace::add(double stamp, double step) {
  ++count_;
  // Packets that are lost at regular intervals would look like a lower rate.
  if (stamp == last_) marks_.clear();
  last_ = stamp;
  if (!marks_.empty() && stamp < marks_.back().stamp + pace::kMarkSeconds * fs_) return {};
  marks_.push_back({count_, stamp});
  while (marks_.size() > 1 && marks_[1].stamp < stamp - pace::kLongestSpan * fs_) {
    marks_.pop_front();
  }
  if (stamp < next_look_) return {};
  next_look_ = stamp + pace::kLookSeconds * fs_;
  for (const double seconds : pace::kSpans) {
    if (const auto change = change_within(seconds, step)) {
      marks_.clear();
      return change;
    }
  }
  return {};
}

std::optional<Pace::Change> Pace::change_within(double seconds, double step) const {
  const Mark& newest = marks_.back();
  const auto after = std::partition_point(marks_.begin(), marks_.end(), [&](const Mark& mark) {
    return mark.stamp <= newest.stamp - seconds * fs_;
  });
  if (after == marks_.begin()) return {};
  const auto first = after - 1;
  const auto size = static_cast<std::size_t>(marks_.end() - first);
  const double samples = newest.count - first->count;
  const double least_lead = step * std::max(pace::kLeastLead, pace::kLeastChange * samples);
  const double rough_lead = newest.stamp - first->stamp - step * samples;
  if (size < pace::kLeastMarks || std::abs(rough_lead) < least_lead) return {};

  // The line of least squares, and the furthest that a mark is from it.
  Mark mean;
  for (auto mark = first; mark != marks_.end(); ++mark) {
    mean.count += mark->count / static_cast<double>(size);
    mean.stamp += mark->stamp / static_cast<double>(size);
  }
  double products = 0;
  double squares = 0;
  for (auto mark = first; mark != marks_.end(); ++mark) {
    products += (mark->count - mean.count) * (mark->stamp - mean.stamp);
    squares += (mark->count - mean.count) * (mark->count - mean.count);
  }
  const double slope = products / squares;
  double scatter = 0;
  for (auto mark = first; mark != marks_.end(); ++mark) {
    const double off = mark->stamp - mean.stamp - slope * (mark->count - mean.count);
    scatter = std::max(scatter, std::abs(off));
  }

  const double lead = std::abs(slope - step) * samples;
  const bool straight = scatter < std::max(slope, pace::kMostScatterSeconds * fs_);
  const bool clear = lead > std::max(least_lead, pace::kLeadOverScatter * scatter);
  const bool possible = slope < pace::kMostFactor && slope * pace::kMostFactor > 1;
  if (straight && clear && possible) return Change{slope, samples};
  return {};
}

void Pace::state(Archive& archive) {
  archive(count_, last_, next_look_);
  archive.resizable(marks_);
}

}  // namespace pulseox
