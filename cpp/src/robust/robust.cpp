#include "oximetry/estimator.hpp"
#include "pulseox/oximetry/oximeter.hpp"

namespace pulseox {

// For now the default is the log-RMS recipe over a band that reaches 250 bpm.
std::unique_ptr<Estimator> make_robust(double fs, const Options& options) {
  Options wide = options;
  wide.method = Method::kLogRms;
  wide.band_high = 4.2;
  return make_published(fs, wide);
}

}  // namespace pulseox
