#include "line_ratio.hpp"

namespace pulseox::core {
namespace {

Covariance around(const Spectra& spectra, int bin, int reach) {
  const int first = greater(bin - reach, 0);
  const int count = lesser(bin + reach + 1, kBins) - first;
  return {total(spectra.red_red.at + first, count), total(spectra.red_ir.at + first, count),
          total(spectra.ir_ir.at + first, count) + kTiny};
}

Estimate ratio_at(const Spectra& spectra, int bin) {
  const Covariance peak = around(spectra, bin, 1);
  const float ratio = peak.red_ir / peak.ir_ir;
  // Another source near the peak shows in what this ratio leaves over; unless it is all there is,
  // and then the peak does not stand out.
  const float leftover = around(spectra, bin, kLineBins).without(ratio) / peak.ir_ir;
  const float* ir = spectra.ir_ir.at;
  const int beside = kBesideLine + 1;
  const float floor =
      root(ir[greater(bin - beside, 0)]) * root(ir[lesser(bin + beside, kBins - 1)]);
  return {ratio, kLeftoverInRatio * leftover + square(kFloorInRatio * floor / peak.ir_ir) + kTiny};
}

}  // namespace

Estimate ratio_of_lines(const Spectra& spectra, float rate) {
  Estimate lines[kRatioHarmonics];
  int count = 0;
  for (int order = 1; order <= kRatioHarmonics; ++order) {
    const int bin = bin_at(real(order) * rate);
    if (bin >= kBins - kLineBins) break;
    const Estimate line = ratio_at(spectra, bin);
    if (line.variance < square(kWorstLineError)) lines[count++] = line;
  }

  Estimate best;
  for (int i = 0; i < count; ++i) {
    for (int k = 0; k < i; ++k) {
      const float apart = lines[k].ratio - lines[i].ratio;
      if (magnitude(apart) > kDistinctRatios) continue;
      const float say = lines[i].variance / (lines[i].variance + lines[k].variance);
      const float variance = say * lines[k].variance + square(apart * say * (1 - say));
      if (variance < best.variance) best = {lines[i].ratio + say * apart, variance};
    }
  }
  return best;
}

}  // namespace pulseox::core
