// Arithmetic that may put off reducing, for the two loops that take nearly all of a proof: adding points, and
// the NTT. This is the interface, on one element that is always reduced. loose_ifma.h has the version that
// gains by it, and whose rules callers must keep. With p for the modulus:
//
// - A value is tidy, or raw. Packs are tidy. Sums, differences and products are raw.
// - Only tidy values may be multiplied, and a product is also divided by 2^kExcessBits.
// - A product, or a sum of two, comes out below 2p if it is below 35p² (scalar fields) or 84p² (base fields).
#pragma once

#include "field/pack.h"

namespace lemma::LEMMA_PATH {

// `kPacks` packs side by side, so that a processor has other work while it waits for a result.
template <class P, size_t kPacks = (P::kLanes > 1 ? 2 : 1)>
struct Loose {
  using Field = typename P::Element;
  static constexpr size_t kPackCount = 1, kLanes = 1, kExcessBits = 0;

  Field value;

  static LEMMA_INLINE Loose load(const P* packs, size_t) { return {packs->value}; }
  LEMMA_INLINE void store(P* packs, size_t) const { packs->value = value; }

  template <class At>
  static LEMMA_INLINE Loose gather(At at) {
    return {*at(0)};
  }

  template <class At>
  LEMMA_INLINE void scatter(At at) const {
    *at(0) = value;
  }

  // As bit masks. For reduced values.
  LEMMA_INLINE unsigned zeroLanes() const { return value.isZero(); }
  LEMMA_INLINE unsigned equalLanes(const Loose& other) const {
    u64 differing = 0;
    LEMMA_UNROLL
    for (size_t i = 0; i < Field::kLimbs; i++) differing |= value.limbs[i] ^ other.value.limbs[i];
    return differing == 0;
  }

  LEMMA_INLINE Loose operator+(const Loose& other) const { return {value + other.value}; }
  LEMMA_INLINE Loose operator-(const Loose& other) const { return {value - other.value}; }
  LEMMA_INLINE Loose operator-() const { return {-value}; }

  // Selects by address, because a branch on a random sign is mispredicted half the time.
  LEMMA_INLINE Loose negatedIn(const bool* lanes) const {
    const Field both[2] = {value, -value};
    return {both[*lanes]};
  }

  LEMMA_INLINE Loose operator*(const Loose& other) const { return {value * other.value}; }
  LEMMA_INLINE Loose timesInline(const Loose& other) const { return *this * other; }
  LEMMA_INLINE Loose squared() const { return {value.squared()}; }
  static LEMMA_INLINE Loose productSum(const Loose& a, const Loose& b, const Loose& c, const Loose& d) {
    return {Field::productSum(a.value, b.value, c.value, d.value)};
  }

  // Adds kMultiple · p, which must leave no lane negative, and tidies.
  template <int kMultiple = 0>
  LEMMA_INLINE Loose tidied() const {
    return *this;
  }

  // A tidy value, times 2^(kExcessBits / 2).
  LEMMA_INLINE Loose timesRootOfExcess() const { return *this; }

  // Takes 2p from lanes that are clearly above it. For a tidy value, or the sum of two.
  LEMMA_INLINE Loose folded() const { return *this; }

  // Fully reduces a value that lies in [−2p, 2p) once kMultiple · p is added.
  template <int kMultiple = 0>
  LEMMA_INLINE Loose reduced() const {
    return *this;
  }
};

}  // namespace lemma::LEMMA_PATH

#ifdef LEMMA_USE_IFMA
#include "field/loose_ifma.h"
#endif
