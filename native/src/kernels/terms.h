// Witnesses are mostly zeros, ones and small integers of either sign. So the terms of a multi-scalar
// multiplication are sorted into three classes, and each class pays only for the bits that it has.
#pragma once

#include "curve/curves.h"
#include "curve/digits.h"
#include "curve/point.h"

namespace lemma::LEMMA_PATH {

// Terms whose scalar is 1 or −1.
struct UnitTerm {
  u32 index : 31, negate : 1;
};

// Terms whose scalar, or its negative, fits in a limb.
struct ShortTerm {
  static constexpr size_t kLimbs = 1;
  Limbs<1> magnitude;
  u32 index;
  int sign;

  LEMMA_INLINE void prefetch(const Scalar*) const {}
  LEMMA_INLINE int digit(const Scalar*, const Window<1>& window) const {
    return sign * window.digit(magnitude);
  }
};

struct FullTerm {
  static constexpr size_t kLimbs = 4;
  u32 index;

  LEMMA_INLINE void prefetch(const Scalar* scalars) const { __builtin_prefetch(scalars + index); }
  LEMMA_INLINE int digit(const Scalar* scalars, const Window<4>& window) const {
    return window.digit(scalars[index]);
  }
};

struct Classes {
  std::vector<UnitTerm> units;
  std::vector<ShortTerm> small;
  std::vector<FullTerm> full;
  // Every magnitude in `small`, ORed together.
  u64 smallBits = 0;
};

template <class Fr, class Field>
Classes classifyRange(const Affine<Field>* points, const Scalar* scalars, u32 begin, u32 end) {
  Classes classes;
  classes.units.reserve(end - begin);
  classes.full.reserve(end - begin);
  const auto addIfShort = [&](const Scalar& magnitude, u32 index, int sign) {
    if ((magnitude[1] | magnitude[2] | magnitude[3]) != 0) return false;
    if (magnitude[0] == 1) {
      classes.units.push_back({index, sign < 0});
    } else {
      classes.small.push_back({{magnitude[0]}, index, sign});
      classes.smallBits |= magnitude[0];
    }
    return true;
  };

  constexpr u32 kBlock = 256;
  for (u32 first = begin; first < end; first += kBlock) {
    // Dropping zeros without a branch first avoids a misprediction on every other bit of a witness.
    u32 kept[kBlock], keptCount = 0;
    for (u32 index = first; index < std::min(first + kBlock, end); index++) {
      const Scalar& scalar = scalars[index];
      kept[keptCount] = index;
      keptCount += (scalar[0] | scalar[1] | scalar[2] | scalar[3]) != 0;
    }
    for (const u32 index : std::span(kept, keptCount)) {
      if (points[index].isInfinity() || addIfShort(scalars[index], index, 1)) continue;
      Scalar negated = Fr::kModulus;
      subtractLimbs(negated, scalars[index]);
      if (!addIfShort(negated, index, -1)) classes.full.push_back({index});
    }
  }
  return classes;
}

// Leaves out the terms whose scalar is zero or whose point is infinite.
template <class Fr, class Field>
Classes classify(std::span<const Affine<Field>> points, const Scalar* scalars) {
  constexpr size_t kLeastPerThread = 4096;
  std::vector<Classes> parts(std::clamp<size_t>(points.size() / kLeastPerThread, 1, threadCount()));
  parallelFor(parts.size(), [&](size_t part, size_t) {
    const auto bound = [&](size_t number) { return static_cast<u32>(points.size() * number / parts.size()); };
    parts[part] = classifyRange<Fr>(points.data(), scalars, bound(part), bound(part + 1));
  });
  Classes all = std::move(parts[0]);
  const auto append = [](auto& to, const auto& from) { to.insert(to.end(), from.begin(), from.end()); };
  for (const Classes& part : std::span(parts).subspan(1)) {
    append(all.units, part.units);
    append(all.small, part.small);
    append(all.full, part.full);
    all.smallBits |= part.smallBits;
  }
  return all;
}

}  // namespace lemma::LEMMA_PATH
