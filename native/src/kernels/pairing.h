// What checking a proof takes, beside a multi-scalar multiplication. Every point must be on its curve, which
// the caller checks. The methods are the plainest that are fast enough, since a mistake here accepts
// forgeries.
#pragma once

#include "curve/curves.h"
#include "curve/point.h"
#include "field/dodecic.h"

namespace lemma::LEMMA_PATH {

// G2 lies on a twist, whose b is the curve's divided or multiplied by w⁶. The ate pairing's loop
// (https://eprint.iacr.org/2006/110) runs over the trace less one. Its sign only inverts every pairing.
template <class Curve>
struct Ate;

template <>
struct Ate<Bn254> {
  using Target = Dodecic<Bn254::Fq, 9>;
  static constexpr bool kTwistDivides = true;
  static constexpr Limbs<2> kLoop = {0xf83e9682e87cfd46, 0x6f4d8248eeb859fb};
};

template <>
struct Ate<Bls12381> {
  using Target = Dodecic<Bls12381::Fq, 1>;
  static constexpr bool kTwistDivides = false;
  static constexpr Limbs<1> kLoop = {0xd201000000010000};
};

// Sets each point's flag to whether the group's order times the point is infinity.
template <class Fr, class Field>
void inGroup(std::span<const Affine<Field>> points, std::span<std::uint8_t> flags) {
  require(flags.size() == points.size(), "a flag for each point");
  parallelFor(points.size(), [&](size_t index, size_t) {
    const Extended<Field> point = Extended<Field>::from(points[index]);
    Extended<Field> multiple{};
    for (size_t bit = Fr::kBits; bit-- > 0;) {
      multiple = multiple.doubled();
      if (bitsAt(Fr::kModulus, bit, 1)) multiple = multiple + point;
    }
    flags[index] = multiple.zz.isZero();
  });
}

// Miller's function, up to factors in a subfield. No slope divides by zero, since q has a prime order that
// is far above the loop's count.
template <class Curve, class Fq = typename Curve::Fq, class Target = typename Ate<Curve>::Target>
Target millerLoop(const Affine<Fq>& p, const Affine<Quadratic<Fq>>& q) {
  using Fq2 = Quadratic<Fq>;
  Target value = Target::one();
  if (p.isInfinity() || q.isInfinity()) return value;

  Affine<Fq2> sum = q;
  // Multiplies in the line through `sum`, at p, and adds to `sum` the line's other point.
  const auto follow = [&](const Fq2 slope, const Fq2 otherX) {
    const Fq2 y{p.y, Fq{}}, x = -Fq2{slope.c0 * p.x, slope.c1 * p.x}, offset = slope * sum.x - sum.y;
    value =
        value * (Ate<Curve>::kTwistDivides ? Target{{y, x, Fq2{}, offset}} : Target{{offset, Fq2{}, x, y}});
    sum.x = slope.squared() - sum.x - otherX;
    sum.y = offset - slope * sum.x;
  };
  constexpr auto& loop = Ate<Curve>::kLoop;
  for (size_t bit = 64 * loop.size() - std::countl_zero(loop.back()) - 1; bit-- > 0;) {
    value = value.squared();
    const Fq2 xx = sum.x.squared();
    follow((xx + xx + xx) * (sum.y + sum.y).inverse(), sum.x);
    if (bitsAt(loop, bit, 1)) follow((q.y - sum.y) * (q.x - sum.x).inverse(), q.x);
  }
  return value;
}

// Whether the pairings of points of G1 and G2 multiply to 1. `exponent` is (p⁶ + 1) / r. The rest of the
// final exponent is p⁶ − 1, which takes to 1 exactly the units of the subfield.
template <class Curve, class Fq = typename Curve::Fq>
bool pairsToOne(std::span<const Affine<Fq>> g1, std::span<const Affine<Quadratic<Fq>>> g2,
                std::span<const std::uint8_t> exponent) {
  using Target = typename Ate<Curve>::Target;
  require(g1.size() == g2.size(), "points in pairs");
  require(!exponent.empty() && exponent.back() != 0, "an exponent with no leading zero");
  std::vector<Target> values(g1.size());
  parallelFor(g1.size(), [&](size_t pair, size_t) { values[pair] = millerLoop<Curve>(g1[pair], g2[pair]); });
  Target product = Target::one();
  for (const Target& value : values) product = product * value;
  return product.power(exponent).isUnitOfSubfield();
}

// Runs the call if it names one of these kernels.
template <class Curve>
bool dispatchPairing(const Call& call) {
  using Fr = typename Curve::Fr;
  using G1 = const Affine<typename Curve::Fq>;
  using G2 = const Affine<Quadratic<typename Curve::Fq>>;
  if (call.kernel == "pairsToOne") {
    const std::span<std::uint8_t> flag = call.array<std::uint8_t>(3);
    require(flag.size() == 1, "one flag");
    flag[0] = pairsToOne<Curve>(call.array<G1>(0), call.array<G2>(1), call.array<const std::uint8_t>(2));
    return true;
  }
  if (call.kernel != "inGroup") return false;
  require(call.option == 1 || call.option == 2, "group 1 or 2");
  if (call.option == 1) {
    inGroup<Fr>(call.array<G1>(0), call.array<std::uint8_t>(1));
  } else {
    inGroup<Fr>(call.array<G2>(0), call.array<std::uint8_t>(1));
  }
  return true;
}

}  // namespace lemma::LEMMA_PATH
