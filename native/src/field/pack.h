// A pack is as many field elements as a path works on at once: eight with IFMA, and else one. The kernels are
// written once, over packs.
#pragma once

#include "field/prime_field.h"
#include "field/quadratic.h"
#ifdef LEMMA_USE_IFMA
#include "field/pack_ifma.h"
#endif

namespace lemma::LEMMA_PATH {

template <class Field>
struct Single {
  using Element = Field;
  static constexpr size_t kLanes = 1;

  Field value;

  static LEMMA_INLINE Single broadcast(const Field& element) { return {element}; }

  // `at(lane)` gives the address of that lane's element.
  template <class At>
  static LEMMA_INLINE Single gather(At at) {
    return {*at(0)};
  }

  template <class At>
  LEMMA_INLINE void scatter(At at) const {
    *at(0) = value;
  }

  // Swaps the roles of lane and index in `kLanes` packs.
  static void transpose(Single*) {}

  LEMMA_INLINE Single operator-(const Single& other) const { return {value - other.value}; }
  LEMMA_INLINE Single operator*(const Single& other) const { return {value * other.value}; }
};

#ifdef LEMMA_USE_IFMA
template <class Field>
using Pack = IfmaPack<Field>;
#else
template <class Field>
using Pack = Single<Field>;
#endif

template <class P>
LEMMA_NOINLINE P loadPack(const typename P::Element* elements) {
  return P::gather([=](size_t lane) { return elements + lane; });
}

template <class P>
LEMMA_NOINLINE void storePack(const P& pack, typename P::Element* elements) {
  pack.scatter([=](size_t lane) { return elements + lane; });
}

// Replaces each value by `dividend` over it, with one field inversion. None may be zero.
template <class Field, size_t kCount>
void invertAll(Field (&values)[kCount], const Field& dividend) {
  Field products[kCount];
  products[0] = values[0];
  for (size_t i = 1; i < kCount; i++) products[i] = products[i - 1] * values[i];
  Field inverse = products[kCount - 1].inverse() * dividend;
  for (size_t i = kCount - 1; i > 0; i--)
    inverse = inverse * std::exchange(values[i], inverse * products[i - 1]);
  values[0] = inverse;
}

}  // namespace lemma::LEMMA_PATH
