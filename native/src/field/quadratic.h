// c0 + c1·i with i² = −1: the coordinates of G2 on both curves. `Base` is a field, or a pack of one.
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
    const Base real = c0 * other.c0, imaginary = c1 * other.c1;
    return {real - imaginary, (c0 + c1) * (other.c0 + other.c1) - real - imaginary};
  }

  LEMMA_NOINLINE Quadratic squared() const { return {(c0 + c1) * (c0 - c1), (c0 + c0) * c1}; }

  Quadratic inverse() const {
    const Base overNorm = (c0.squared() + c1.squared()).inverse();
    return {c0 * overNorm, -(c1 * overNorm)};
  }
};

}  // namespace lemma::LEMMA_PATH
