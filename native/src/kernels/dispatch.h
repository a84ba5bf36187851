// Names the kernels for src/groth16/addon.ts. Each path compiles all of this again, in its own namespace.
#pragma once

#include "kernels/field_probe.h"
#include "kernels/key_scalars.h"
#include "kernels/multi_scalar.h"
#include "kernels/multiply_base.h"
#include "kernels/pairing.h"
#include "kernels/quotient.h"

namespace lemma::LEMMA_PATH {

template <class T>
T& onlyItem(std::span<T> items) {
  require(items.size() == 1, "a single point");
  return items[0];
}

// Kernels over one group, whose coordinates are in `Field`.
template <class Fr, class Field>
void dispatchGroup(const Call& call) {
  using Point = Affine<Field>;
  if (call.kernel == "multiScalar") {
    Point& out = onlyItem(call.array<Point>(2));
    out = multiScalar<Fr>(call.array<const Point>(0), call.array<const Scalar>(1));
  } else if (call.kernel == "multiplyBase") {
    multiplyBase<Fr>(onlyItem(call.array<const Point>(0)), call.array<const Scalar>(1), call.array<Point>(2));
  } else if (call.kernel == "probeAdder") {
    probeAdder(call.array<Point>(0), call.array<const Point>(1));
  } else {
    require(call.kernel == "probeCoordinates", "a known kernel");
    probeField<Single<Field>>(call.array<const Field>(0), call.array<const Field>(1), call.array<Field>(2));
  }
}

template <class Curve>
void dispatchCurve(const Call& call) {
  using Fr = typename Curve::Fr;
  using Fq = typename Curve::Fq;
  if (dispatchPairing<Curve>(call)) return;
  if (call.kernel == "accumulateRows") {
    accumulateRows(call.array<const StoredTerm>(0), call.array<const Scalar>(1), call.array<Fr>(2),
                   call.array<Fr>(3));
  } else if (call.kernel == "quotient") {
    quotient(call.array<Fr>(0), call.array<Fr>(1));
  } else if (call.kernel == "keyScalars") {
    const ConstraintSystem system{call.option,
                                  call.array<const std::array<u32, 3>>(0),
                                  call.array<const u32>(1),
                                  call.array<const u32>(2),
                                  call.array<const u32>(3),
                                  call.array<const Scalar>(4)};
    const KeyScalars<Fr> out{call.array<Fr>(6), call.array<Fr>(7), call.array<Fr>(8), call.array<Fr>(9)};
    keyScalars(system, Trapdoor<Fr>(call.array<const Scalar>(5)), out);
  } else if (call.kernel == "probeScalars") {
    probeField<Pack<Fr>>(call.array<const Fr>(0), call.array<const Fr>(1), call.array<Fr>(2));
  } else if (call.option == 1) {
    dispatchGroup<Fr, Fq>(call);
  } else {
    require(call.option == 2, "group 1 or 2");
    dispatchGroup<Fr, Quadratic<Fq>>(call);
  }
}

inline void dispatch(const Call& call) {
  if (call.curve == "bn254") return dispatchCurve<Bn254>(call);
  require(call.curve == "bls12-381", "a known curve");
  dispatchCurve<Bls12381>(call);
}

}  // namespace lemma::LEMMA_PATH
