// c0 + c1·i with i² = −1: the coordinates of G2 on both curves.
#pragma once

#include "runtime.h"

namespace lemma::LEMMA_PATH {

template <class Base>
struct Quadratic {
  Base c0, c1;

  static Quadratic one() { return {Base::one(), Base{}}; }
  LEMMA_INLINE bool isZero() const { return c0.isZero() && c1.isZero(); }

  LEMMA_NOINLINE Quadratic operator+(const Quadratic& other) const { return {c0 + other.c0, c1 + other.c1}; }
  LEMMA_NOINLINE Quadratic operator-(const Quadratic& other) const { return {c0 - other.c0, c1 - other.c1}; }
  Quadratic operator-() const { return Quadratic{} - *this; }

  LEMMA_NOINLINE Quadratic operator*(const Quadratic& other) const {
    return {Base::productSum(c0, other.c0, -c1, other.c1), Base::productSum(c0, other.c1, c1, other.c0)};
  }

  LEMMA_NOINLINE Quadratic squared() const { return {(c0 + c1) * (c0 - c1), (c0 + c0) * c1}; }

  Quadratic inverse() const {
    const Base overNorm = (c0.squared() + c1.squared()).inverse();
    return {c0 * overNorm, -(c1 * overNorm)};
  }
};

// Lets code treat an element of either field as a list of base field elements.
template <class Field>
LEMMA_INLINE auto& partOf(Field& element, size_t part) {
  if constexpr (requires { element.c0; }) {
    return part == 0 ? element.c0 : element.c1;
  } else {
    return element;
  }
}

}  // namespace lemma::LEMMA_PATH
