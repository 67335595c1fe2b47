#include <algorithm>
#include <array>
#include <vector>

#include "arrays.hpp"
#include "fixed_loop.hpp"
#include "pulseox/fixed/attiny10.hpp"
#include "pulseox/fixed/biquad.hpp"
#include "pulseox/fixed/goertzel.hpp"
#include "pulseox/fixed/max32664.hpp"
#include "stateful.hpp"
#include "swap_watch.hpp"

namespace pulseox::bindings {
namespace {

// Without forcecast, so that no value is changed on the way in. Python checks the ranges.
template <class T>
using Array = py::array_t<T, kPlain>;
using WordRows = std::vector<std::array<int32_t, 5>>;

std::size_t count(const py::array& array) { return static_cast<std::size_t>(array.size()); }

fixed::Section section(const std::array<int32_t, 5>& c) { return {c[0], c[1], c[2], c[3], c[4]}; }

// Calls work(state, in, out, size) for one output to each input.
template <class Out, class State, class In, class Work>
Array<Out> transform(Shared<State>& self, const Array<In>& x, Work work) {
  Array<Out> y(x.size());
  const In* in = x.data();
  Out* out = y.mutable_data();
  const std::size_t size = count(x);
  self.use(size, [&](State& state) { work(state, in, out, size); });
  return y;
}

template <class State>
uint64_t overflows(Shared<State>& self) {
  return self.use(0, [](const State& state) { return state.overflows; });
}

py::tuple requantize(const Array<int64_t>& x, uint8_t shift, uint8_t rounding, uint8_t bits,
                     bool wrap) {
  require(shift <= 63 && rounding <= 4 && bits >= 1 && bits <= 32, "no such format");
  const auto overflow = wrap ? fixed::Overflow::kWrap : fixed::Overflow::kSaturate;
  Array<int32_t> y(x.size());
  uint64_t overflows = 0;
  std::transform(x.data(), x.data() + x.size(), y.mutable_data(), [&](int64_t value) {
    value = fixed::shift_right(value, shift, static_cast<fixed::Rounding>(rounding));
    return static_cast<int32_t>(fixed::narrow(value, bits, overflow, overflows));
  });
  return py::make_tuple(y, overflows);
}

Array<uint32_t> isqrt(const Array<uint64_t>& x) {
  Array<uint32_t> y(x.size());
  std::transform(x.data(), x.data() + x.size(), y.mutable_data(), fixed::isqrt);
  return y;
}

template <class Biquad>
struct Cascade {
  using Sample = typename Biquad::Sample;

  static void run(Cascade& c, const Sample* in, Sample* out, std::size_t size) {
    constexpr std::size_t kBlock = 2048;  // stays in the first cache from pass to pass
    for (std::size_t at = 0; at < size; at += kBlock) {
      c.overflows += fixed::filter_block(
          c.sections.data(), c.states.data(), static_cast<uint8_t>(c.sections.size()), c.post_shift,
          in + at, out + at, static_cast<uint16_t>(std::min(kBlock, size - at)));
    }
  }

  void state(Archive& archive) { archive(states, overflows); }

  std::vector<fixed::Section> sections;
  std::vector<Biquad> states;
  uint8_t post_shift = 0;
  uint64_t overflows = 0;
};

template <class Biquad, uint8_t MostShift>
void register_cascade(py::module_& m, const char* name) {
  using State = Cascade<Biquad>;
  using Sample = typename Biquad::Sample;
  stateful<State>(m, name)
      .def(made_by(+[](const WordRows& rows, uint8_t post_shift) {
        require(!rows.empty() && rows.size() <= 255 && post_shift <= MostShift, "no such filter");
        State state;
        for (const auto& row : rows) state.sections.push_back(section(row));
        state.states.resize(rows.size());
        state.post_shift = post_shift;
        return state;
      }))
      .def("process", [](Shared<State>& self,
                         const Array<Sample>& x) { return transform<Sample>(self, x, State::run); })
      .def("overflows", overflows<State>);
}

struct Rms {
  using Kernel = fixed::SlidingRms<0xFFFF>;

  static void run(Rms& state, const int32_t* in, uint32_t* out, std::size_t size) {
    Kernel& kernel = state.kernel.front();
    for (std::size_t i = 0; i < size; ++i) {
      kernel.push(in[i], state.window);
      out[i] = kernel.rms(state.window);
    }
  }

  void state(Archive& archive) { archive(kernel); }

  std::vector<Kernel> kernel;  // just one, which is too large for the stack
  uint16_t window;
};

struct Tone {
  void state(Archive& archive) { archive(kernel, overflows); }

  fixed::Goertzel kernel;
  int32_t cosine, sine;
  uint64_t overflows;
};

std::pair<int64_t, int64_t> listen(Shared<Tone>& self, const Array<int32_t>& x) {
  const int32_t* in = x.data();
  const std::size_t size = count(x);
  return self.use(size, [&](Tone& tone) {
    for (std::size_t i = 0; i < size; ++i) tone.kernel.push(in[i], tone.cosine, tone.overflows);
    return std::make_pair(tone.kernel.real(tone.cosine), tone.kernel.imaginary(tone.sine));
  });
}

template <class Kernel>
struct Pipeline {
  void state(Archive& archive) { archive(kernel); }

  typename Kernel::Config config;
  Kernel kernel;
};

template <class Kernel>
py::tuple push_words(Shared<Pipeline<Kernel>>& self, const Array<typename Kernel::Word>& red,
                     const Array<typename Kernel::Word>& ir, bool every) {
  using Word = typename Kernel::Word;
  require(red.size() == ir.size(), "red and ir differ in length");
  const Word *reds = red.data(), *irs = ir.data();
  const std::size_t size = count(ir);
  Frames<Word> frames;
  self.use(size, [&](Pipeline<Kernel>& pipeline) {
    frames = run_kernel(pipeline.kernel, pipeline.config, reds, irs, size, every);
  });
  const auto rows = static_cast<py::ssize_t>(frames.samples.size());
  return py::make_tuple(Array<int64_t>(rows, frames.samples.data()),
                        Array<Word>({rows, py::ssize_t{Kernel::kStages}}, frames.stages.data()));
}

auto make_max32664(uint32_t microhertz, uint8_t decimation, int32_t reciprocal, uint16_t window,
                   uint8_t post_shift, const WordRows& band, int32_t rate_scale,
                   const std::array<int32_t, 3>& curve, int32_t lowest, int32_t highest) {
  using State = Pipeline<fixed::Max32664>;
  require(decimation > 0 && reciprocal == (1 << 30) / decimation && window >= 16 &&
              window <= fixed::Max32664::kMaxWindow && post_shift <= 30 && band.size() == 2,
          "no such pipeline");
  // clang-format off
  return State{
      {microhertz, decimation, reciprocal, window, post_shift, {section(band[0]), section(band[1])},
       rate_scale, {curve[0], curve[1], curve[2]}, lowest, highest}, {}};
  // clang-format on
}

auto make_attiny10(uint8_t smoothing, uint8_t tick, uint16_t shortest, uint16_t longest,
                   uint16_t weight) {
  using State = Pipeline<fixed::Attiny10>;
  require(smoothing <= 7, "no such pipeline");
  return State{{smoothing, tick, shortest, longest, weight}, {}};
}

// For readings a second apart: which may have swapped colours, and the watch's balance after them.
py::tuple suspect_swaps(const Array<double>& ratios, double balance) {
  core::SwapWatch watch{balance};
  Array<bool> suspected(ratios.size());
  std::transform(ratios.data(), ratios.data() + ratios.size(), suspected.mutable_data(),
                 [&watch](double ratio) { return watch.suspects(ratio, 1); });
  return py::make_tuple(suspected, watch.balance);
}

}  // namespace

void register_fixed(py::module_&& m) {
  m.def("requantize", requantize);
  m.def("isqrt", isqrt);
  m.def("suspect_swaps", suspect_swaps);
  register_cascade<fixed::BiquadQ15, 13>(m, "CascadeQ15");
  register_cascade<fixed::BiquadQ31, 30>(m, "CascadeQ31");
  register_cascade<fixed::Biquad32x64, 30>(m, "Cascade32x64");
  stateful<Rms>(m, "SlidingRms")
      .def(made_by(+[](uint16_t window) {
        require(window > 0, "the window is empty");
        return Rms{std::vector<Rms::Kernel>(1), window};
      }))
      .def("process", [](Shared<Rms>& self, const Array<int32_t>& x) {
        return transform<uint32_t>(self, x, Rms::run);
      });
  stateful<Tone>(m, "Goertzel")
      .def(made_by(+[](int32_t cosine, int32_t sine) { return Tone{{}, cosine, sine, 0}; }))
      .def("process", listen)
      .def("overflows", overflows<Tone>);
  stateful<Pipeline<fixed::Max32664>>(m, "Max32664")
      .def(made_by(make_max32664))
      .def("push", push_words<fixed::Max32664>);
  stateful<Pipeline<fixed::Attiny10>>(m, "Attiny10")
      .def(made_by(make_attiny10))
      .def("push", push_words<fixed::Attiny10>);
}

}  // namespace pulseox::bindings
