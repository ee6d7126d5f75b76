// The measures of `contrast`. An entry is all that one needs: Python reads this table for the
// choices of --measure, and a test checks each entry against its formula by brute force.
#pragma once

#include <cmath>
#include <stdexcept>
#include <string>

namespace fim {

// A cover has p of the P positives and n of the N negatives.
struct Contingency {
  double p, n, P, N;
  double excess;  // p·N − n·P, worked out in integers. It is never zero here.

  double all() const { return P + N; }
  double inside() const { return p + n; }
  double outside() const { return all() - inside(); }
  double spread() const { return excess * excess / (inside() * outside()); }
};

// The bound needs a score that is convex in (p, n), and zero where p/P = n/N.
struct ContrastMeasure {
  const char* name;
  const char* formula;     // in Python, with s = p + n, m = P + N, and H(p, n) an entropy in bits
  int weight_power;        // weights that are k times as great make the score k^this times as great
  bool rewards_negatives;  // if not, the score falls with every further negative
  double (*score)(const Contingency&);
};

// From each cell's distance to its mean, since the entropies would cancel.
inline double mutual_information(const Contingency& c) {
  const auto part = [](double cell, double relative) {
    return cell > 0 ? cell * std::log1p(relative) : 0;
  };
  const double of_inside =
      part(c.p, c.excess / (c.inside() * c.P)) + part(c.n, -c.excess / (c.inside() * c.N));
  const double of_outside = part(c.P - c.p, -c.excess / (c.outside() * c.P)) +
                            part(c.N - c.n, c.excess / (c.outside() * c.N));
  return (of_inside + of_outside) / (c.all() * std::log(2.0));
}

inline constexpr ContrastMeasure kContrastMeasures[] = {
    {"wracc", "(p*N - n*P) / m**2", 0, false,
     [](const Contingency& c) { return c.excess / (c.all() * c.all()); }},
    {"chi2", "m * (p*N - n*P)**2 / (s * (m - s) * P * N)", 1, true,
     [](const Contingency& c) { return c.spread() * c.all() / (c.P * c.N); }},
    {"info-gain", "H(P, N) - (s * H(p, n) + (m - s) * H(P - p, N - n)) / m", 0, true,
     mutual_information},
    {"gini", "2 * (p*N - n*P)**2 / (s * (m - s) * m**2)", 0, true,
     [](const Contingency& c) { return 2 * c.spread() / (c.all() * c.all()); }},
};

inline const ContrastMeasure& contrast_measure_named(const std::string& name) {
  for (const ContrastMeasure& measure : kContrastMeasures) {
    if (name == measure.name) return measure;
  }
  throw std::invalid_argument("the native solver has no measure " + name);
}

}  // namespace fim
