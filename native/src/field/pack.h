// A pack is as many field elements as a path works on at once: eight with IFMA, and else one. The kernels are
// written once, over packs. Sets of lanes are bit masks.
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

  LEMMA_INLINE unsigned zeroLanes() const { return value.isZero(); }

  // Selects by address, because a branch on a random sign is mispredicted half the time.
  LEMMA_INLINE Single negatedIn(unsigned lanes) const {
    const Field both[2] = {value, -value};
    return {both[lanes]};
  }

  LEMMA_INLINE Single operator+(const Single& other) const { return {value + other.value}; }
  LEMMA_INLINE Single operator-(const Single& other) const { return {value - other.value}; }
  LEMMA_INLINE Single operator*(const Single& other) const { return {value * other.value}; }
  LEMMA_INLINE Single squared() const { return {value.squared()}; }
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

// Inverts every lane with one field inversion. No lane may be zero.
template <class P>
P invertLanes(const P& pack) {
  using Field = typename P::Element;
  Field values[P::kLanes], products[P::kLanes];
  storePack(pack, values);
  products[0] = values[0];
  for (size_t lane = 1; lane < P::kLanes; lane++) products[lane] = products[lane - 1] * values[lane];
  Field inverse = products[P::kLanes - 1].inverse();
  for (size_t lane = P::kLanes - 1; lane > 0; lane--) {
    products[lane] = inverse * products[lane - 1];
    inverse = inverse * values[lane];
  }
  products[0] = inverse;
  return loadPack<P>(products);
}

}  // namespace lemma::LEMMA_PATH
