#include "pulseox/dsp/butterworth.hpp"

#include <algorithm>

#include "pulseox/numbers.hpp"

namespace pulseox::dsp {
namespace {

using Complex = std::complex<double>;

// A conjugate pair is listed once, by its upper member.
using Roots = std::vector<Complex>;

bool is_real(Complex root) { return root.imag() == 0; }

Complex upper(Complex root) { return {root.real(), std::abs(root.imag())}; }

Complex bilinear(Complex s) { return upper((1.0 + s) / (1.0 - s)); }

double warped(double frequency, double fs) {
  require(fs > 0 && std::isfinite(fs), "fs must be above 0, not ", fs);
  require(frequency > 0 && frequency < fs / 2, "a cut-off must lie between 0 and half the rate (",
          fs / 2, "), not ", frequency);
  return std::tan(kPi * frequency / fs);
}

Roots prototype(int order) {
  require(order >= 1 && order <= kMaxOrder, "order must be 1 to ", kMaxOrder, ", not ", order);
  Roots poles;
  for (int m = order - 1; m >= 0; m -= 2) {
    poles.emplace_back(-std::cos(kPi * m / (2 * order)), std::sin(kPi * m / (2 * order)));
  }
  return poles;
}

// Band-pass and band-stop share their poles, since the prototype's lie on the unit circle.
Roots band_poles(const Roots& prototypes, double low, double high) {
  Roots poles;
  for (const Complex pole : prototypes) {
    const Complex middle = pole * ((high - low) / 2);
    const Complex spread = std::sqrt(middle * middle - low * high);
    poles.push_back(bilinear(middle + spread));
    if (!is_real(pole) || is_real(spread)) poles.push_back(bilinear(middle - spread));
  }
  return poles;
}

template <class Cost>
Complex take_cheapest(Roots& roots, Cost cost) {
  const auto best = std::min_element(roots.begin(), roots.end(),
                                     [&](Complex a, Complex b) { return cost(a) < cost(b); });
  const Complex root = *best;
  roots.erase(best);
  return root;
}

// The cheapest root and its conjugate, or the two cheapest real ones.
template <class Cost>
std::pair<Complex, Complex> take_pair(Roots& roots, Cost cost) {
  const Complex first = take_cheapest(roots, cost);
  if (!is_real(first)) return {first, std::conj(first)};
  return {first, take_cheapest(roots, [&](Complex r) { return is_real(r) ? cost(r) : kInfinity; })};
}

// The sharpest poles get the nearest zeros, which keeps each section's peak gain low.
// `omega` is where the whole filter has a gain of one.
Sections assemble(Roots poles, Roots zeros, double omega) {
  Sections sections;
  while (!poles.empty()) {
    const auto p = take_pair(poles, [](Complex r) { return 1 - std::abs(r); });
    const auto z = take_pair(zeros, [&](Complex r) { return std::abs(r - p.first); });
    sections.push_back({1, -(z.first + z.second).real(), (z.first * z.second).real(),
                        -(p.first + p.second).real(), (p.first * p.second).real()});
  }
  std::reverse(sections.begin(), sections.end());
  double gain = 1;
  for (const Biquad& section : sections) gain /= std::abs(section.response(omega));
  require(std::isnormal(gain), "the cut-off is too near 0 or half the rate for double precision");
  Biquad& first = sections.front();
  first.b0 *= gain, first.b1 *= gain, first.b2 *= gain;
  return sections;
}

Sections one_edge(int order, double cutoff, double zero, double omega) {
  Roots poles = prototype(order);
  for (Complex& pole : poles) pole = bilinear(pole * cutoff);
  Roots zeros(static_cast<std::size_t>(order), zero);
  if (order % 2 == 1) poles.emplace_back(0), zeros.emplace_back(0);
  return assemble(poles, zeros, omega);
}

std::pair<double, double> warped_band(double low, double high, double fs) {
  const std::pair<double, double> band{warped(low, fs), warped(high, fs)};
  require(low < high, "a band must be given low edge first, not (", low, ", ", high, ")");
  return band;
}

}  // namespace

Sections lowpass(int order, double cutoff, double fs) {
  return one_edge(order, warped(cutoff, fs), -1, 0);
}

Sections highpass(int order, double cutoff, double fs) {
  return one_edge(order, warped(cutoff, fs), 1, kPi);
}

Sections bandpass(int order, double low, double high, double fs) {
  const auto [from, to] = warped_band(low, high, fs);
  const Roots poles = band_poles(prototype(order), from, to);
  Roots zeros(static_cast<std::size_t>(order), 1);
  zeros.resize(2 * zeros.size(), -1);
  return assemble(poles, zeros, 2 * std::atan(std::sqrt(from * to)));
}

Sections bandstop(int order, double low, double high, double fs) {
  constexpr double kMostContrast = 1e8;
  const auto [from, to] = warped_band(low, high, fs);
  const Roots prototypes = prototype(order);
  const Roots zeros(static_cast<std::size_t>(order), bilinear({0, std::sqrt(from * to)}));
  if (std::pow(to / from, order) < kMostContrast) {
    return assemble(band_poles(prototypes, from, to), zeros, 0);
  }
  // In order of sharpness, one edge's sections would all but remove a side of the spectrum, and the
  // other's bring it back as rounding noise. So each is followed by its mirror image.
  Sections sections;
  for (auto pole = prototypes.rbegin(); pole != prototypes.rend(); ++pole) {
    const Sections pair = assemble(band_poles({*pole}, from, to), zeros, 0);
    sections.insert(sections.end(), pair.begin(), pair.end());
  }
  return sections;
}

}  // namespace pulseox::dsp
