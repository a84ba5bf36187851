#pragma once

#include "runtime.h"

namespace lemma::LEMMA_PATH {

// Laid out as in a .zkey file. All zeros is the point at infinity.
template <class Field>
struct Affine {
  Field x, y;

  LEMMA_INLINE bool isInfinity() const { return x.isZero() && y.isZero(); }
  LEMMA_INLINE void prefetch() const {
    LEMMA_UNROLL
    for (size_t offset = 0; offset < sizeof(Affine); offset += kCacheLine) {
      __builtin_prefetch(reinterpret_cast<const char*>(this) + offset);
    }
  }

  // Selects by address, because a branch on a random sign is mispredicted half the time.
  Affine negatedIf(bool negate) const {
    const Field both[2] = {y, -y};
    return {x, both[negate]};
  }
};

// The point (x / zz, y / zzz), with zz³ = zzz², for the few additions that cannot be batched. All zeros is
// the point at infinity. The formulas are add-2008-s and dbl-2008-s-1 of the Explicit-Formulas Database.
template <class Field>
struct Extended {
  Field x, y, zz, zzz;

  static Extended from(const Affine<Field>& point) {
    return point.isInfinity() ? Extended{} : Extended{point.x, point.y, Field::one(), Field::one()};
  }

  LEMMA_NOINLINE Affine<Field> toAffine() const {
    const Field inverse = (zz * zzz).inverse();
    return {x * zzz * inverse, y * zz * inverse};
  }

  LEMMA_NOINLINE Extended doubled() const {
    if (zz.isZero()) return *this;
    const Field u = y + y, v = u.squared(), w = u * v, s = x * v;
    const Field xx = x.squared(), m = xx + xx + xx;
    const Field newX = m.squared() - s - s;
    return {newX, m * (s - newX) - w * y, v * zz, w * zzz};
  }

  Extended timesPowerOfTwo(size_t exponent) const {
    Extended result = *this;
    for (size_t i = 0; i < exponent; i++) result = result.doubled();
    return result;
  }

  LEMMA_NOINLINE Extended operator+(const Extended& other) const {
    if (zz.isZero()) return other;
    if (other.zz.isZero()) return *this;
    const Field u = x * other.zz, s = y * other.zzz;
    const Field p = other.x * zz - u, r = other.y * zzz - s;
    if (p.isZero()) return r.isZero() ? doubled() : Extended{};
    const Field pp = p.squared(), ppp = p * pp, q = u * pp;
    const Field newX = r.squared() - ppp - q - q;
    return {newX, r * (q - newX) - s * ppp, zz * other.zz * pp, zzz * other.zzz * ppp};
  }
};

}  // namespace lemma::LEMMA_PATH
