#include "pulseox/devices/demultiplexer.hpp"

#include <algorithm>
#include <cmath>

namespace pulseox::devices {
namespace {

constexpr std::size_t kAhead = 4;   // knots that must be known beyond a piece
constexpr std::size_t kKnots = 12;  // that one solution spans
// A colour comes round every 4.2 samples, and its extreme may be any of up to three in its turn.
constexpr std::int64_t kWidestGap = 6;
constexpr double kMixedShare = 0.1;  // of the way to the other level

template <class T>
void shift_in(std::array<T, 5>& window, T next) {
  std::rotate(window.begin(), window.begin() + 1, window.end());
  window.back() = next;
}

}  // namespace

void StreamingSpline::add(std::int64_t time, double value) {
  if (knots_.empty()) {
    // The stream's first samples have no knot before them, and that is no loss.
    fill(time, next_ == 0 ? value : kNaN);
  }
  if (knots_.size() == kKnots) knots_.erase(knots_.begin());
  knots_.push_back({time, value});
  if (knots_.size() > kAhead + 1) draw_until(knots_.size() - 1 - kAhead);
}

void StreamingSpline::wait_until(std::int64_t time) {
  if (!knots_.empty() && time > knots_.back().time + kWidestGap) {
    draw_until(knots_.size() - 1);
    knots_.clear();
  }
  if (knots_.empty() && time > kWidestGap) fill(time, kNaN);
}

void StreamingSpline::finish(std::int64_t end) {
  if (!knots_.empty()) draw_until(knots_.size() - 1);
  fill(end, knots_.empty() ? kNaN : knots_.back().value);
}

void StreamingSpline::fill(std::int64_t end, double value) {
  for (; next_ < end; ++next_) drawn.push_back(value);
}

void StreamingSpline::draw_until(std::size_t knot) {
  // The second derivatives of the natural spline, by the Thomas algorithm.
  const std::size_t n = knots_.size();
  const auto width = [this](std::size_t k) {
    return static_cast<double>(knots_[k + 1].time - knots_[k].time);
  };
  const auto slope = [&](std::size_t k) {
    return (knots_[k + 1].value - knots_[k].value) / width(k);
  };
  std::array<double, kKnots> bend{}, factor{};
  for (std::size_t k = 1; k + 1 < n; ++k) {
    const double pivot = 2 * (width(k - 1) + width(k)) - width(k - 1) * factor[k - 1];
    factor[k] = width(k) / pivot;
    bend[k] = (6 * (slope(k) - slope(k - 1)) - width(k - 1) * bend[k - 1]) / pivot;
  }
  for (std::size_t k = n - 1; k-- > 1;) bend[k] -= factor[k] * bend[k + 1];

  for (std::size_t k = 0; k < knot; ++k) {
    for (; next_ <= knots_[k + 1].time; ++next_) {
      const double t = static_cast<double>(next_ - knots_[k].time), h = width(k);
      const double sag = (bend[k] * (2 * h - t) + bend[k + 1] * (h + t)) * (h - t) / (6 * h);
      drawn.push_back(knots_[k].value + t * (slope(k) - sag));
    }
  }
}

// Five samples span both colours, and no more than one turn of the middle one's.
Demultiplexer::Judged Demultiplexer::judge(const std::array<double, 5>& window) {
  const auto [a, b, c, d, e] = window;
  if (!std::isfinite(a + b + c + d + e)) return {};
  const auto [low, high] = std::minmax({a, b, c, d, e});
  const double margin = kMixedShare * (high - low);
  if (c > high - margin) return {c, Level::kHigh, c == high};
  if (c < low + margin) return {c, Level::kLow, c == low};
  return {};
}

void Demultiplexer::take(double x) {
  shift_in(raw_, x);
  shift_in(judged_, judge(raw_));
  const std::int64_t time = count_++ - 4;
  const auto& [a, b, c, d, e] = judged_;
  // A faint mix cannot be told from the pulse by its size. But switches come a little over two
  // samples apart, so it lies two from a plain mix, or at the end of a turn of three.
  const bool near_switch = a.level == Level::kNeither || e.level == Level::kNeither ||
                           (a.level == c.level && b.level == c.level) ||
                           (d.level == c.level && e.level == c.level);
  if (c.level != Level::kNeither && (c.extreme || !near_switch)) {
    (c.level == Level::kHigh ? high_ : low_).add(time, c.value);
  }
  high_.wait_until(time + 1);
  low_.wait_until(time + 1);
}

std::vector<double> Demultiplexer::process(const double* x, std::size_t n, bool last) {
  std::vector<double> out;
  const auto collect = [&] {
    for (; !high_.drawn.empty() && !low_.drawn.empty();
         high_.drawn.pop_front(), low_.drawn.pop_front()) {
      const double high = high_.drawn.front(), low = low_.drawn.front();
      const bool known = high > low;
      out.insert(out.end(), {known ? high : kNaN, known ? low : kNaN});
    }
  };
  for (std::size_t i = 0; i < n; ++i) {
    take(x[i]);
    collect();
  }
  if (last) {
    const std::int64_t end = count_;
    take(kNaN), take(kNaN);
    high_.finish(end);
    low_.finish(end);
    collect();
    *this = {};
  }
  return out;
}

}  // namespace pulseox::devices
