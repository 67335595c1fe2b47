#include <algorithm>

#include "signals.hpp"

namespace pulseox::core {
namespace {

TEST_CASE("maths: the series are as near to libm as they say") {
  Random random(1);
  for (int i = 0; i < 20000; ++i) {
    const auto x = static_cast<float>(random.between(-16, 16));
    const auto positive = static_cast<float>(std::exp(random.between(-30, 30)));
    const double turns = magnitude(x);
    REQUIRE(off(logarithm(positive), std::log(double{positive})) < 1e-5);
    REQUIRE(off(exponential(x) / std::exp(double{x}), 1) < 2e-4);
    REQUIRE(off(chance(x), 1 / (1 + std::exp(-double{x}))) < 1e-4);
    REQUIRE(off(sine(magnitude(x)), std::sin(kTurn * turns)) < 1e-6);
    REQUIRE(off(cosine(magnitude(x)), std::cos(kTurn * turns)) < 1e-5);
    REQUIRE(nearest(magnitude(x)) == std::lround(turns));
  }
}

TEST_CASE("maths: NaN and huge values come out as something harmless") {
  CHECK(!known(kNone));
  CHECK(!known(INFINITY));
  CHECK(known(-FLT_MAX));
  CHECK(bounded(kNone, 1.0F, 2.0F) == 1);
  CHECK(ramp(kNone, 0, 1) == 0);
  CHECK(chance(-kHuge) < 1e-6);
  CHECK(chance(kHuge) > 0.999999);
  CHECK(disparity(0, 0) == 0);
}

TEST_CASE("maths: sums, medians and maxima of every length") {
  Random random(2);
  for (int n = 1; n <= 40; ++n) {
    std::vector<float> x(n);
    double squares = 0;
    for (float& value : x) {
      value = real(random.below(20) - 10);  // whole, so that sums are exact and there are ties
      squares += value * value;
    }
    CHECK(dot(x.data(), x.data(), n) == squares);
    if (n == 32) CHECK(dot<32>(x.data(), x.data()) == squares);
    CHECK(highest(x.data(), n) == std::max_element(x.begin(), x.end()) - x.begin());
    const float middle = median(x.data(), n);
    std::sort(x.begin(), x.end());
    CHECK(middle == x[n / 2]);
  }
}

TEST_CASE("maths: the vertex of a parabola") {
  for (const float peak : {-0.4F, 0.0F, 0.25F}) {
    CHECK(off(vertex(-square(1 + peak), -square(peak), -square(1 - peak)), peak) < 1e-6);
  }
  CHECK(vertex(1, 1, 1) == 0);
}

}  // namespace
}  // namespace pulseox::core
