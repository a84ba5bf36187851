// Multi-scalar multiplication by Pippenger's bucket method.
//
// Witnesses are mostly zeros, ones and small integers of either sign. Terms are therefore sorted into three
// classes first, and each class pays only for the bits that it has.
#pragma once

#include "curve/buckets.h"
#include "curve/curves.h"
#include "curve/digits.h"

namespace lemma::LEMMA_PATH {

// Terms whose scalar, or its negative, fits in a limb.
struct ShortTerms {
  struct Term {
    Limbs<1> magnitude;
    u32 index;
    int sign;
  };
  std::vector<Term> terms;
  size_t bits = 0;

  size_t size() const { return terms.size(); }
  u32 index(size_t i) const { return terms[i].index; }
  LEMMA_INLINE int digit(size_t i, size_t window, size_t width) const {
    return terms[i].sign * signedDigit(terms[i].magnitude, window, width);
  }
};

struct FullTerms {
  std::vector<u32> indices;
  const Scalar* scalars;
  size_t bits;

  size_t size() const { return indices.size(); }
  u32 index(size_t i) const { return indices[i]; }
  LEMMA_INLINE int digit(size_t i, size_t window, size_t width) const {
    return signedDigit(scalars[indices[i]], window, width);
  }
};

struct Classes {
  ShortTerms units, small;
  FullTerms full;
};

template <class Fr>
Classes classify(std::span<const Scalar> scalars) {
  Classes classes{{}, {}, {{}, scalars.data(), Fr::kBits}};
  // Dropping zeros without a branch first avoids a misprediction on every other bit of a witness.
  std::vector<u32>& indices = classes.full.indices;
  indices.resize(scalars.size());
  size_t nonZeroCount = 0, fullCount = 0;
  for (u32 index = 0; index < scalars.size(); index++) {
    const Scalar& scalar = scalars[index];
    indices[nonZeroCount] = index;
    nonZeroCount += (scalar[0] | scalar[1] | scalar[2] | scalar[3]) != 0;
  }

  classes.units.terms.reserve(nonZeroCount);
  const auto addIfShort = [&](const Scalar& magnitude, u32 index, int sign) {
    if ((magnitude[1] | magnitude[2] | magnitude[3]) != 0) return false;
    ShortTerms& target = magnitude[0] == 1 ? classes.units : classes.small;
    target.terms.push_back({{magnitude[0]}, index, sign});
    target.bits = std::max<size_t>(target.bits, std::bit_width(magnitude[0]));
    return true;
  };
  for (size_t i = 0; i < nonZeroCount; i++) {
    const u32 index = indices[i];
    if (addIfShort(scalars[index], index, 1)) continue;
    Scalar negated = Fr::kModulus;
    subtractLimbs(negated, scalars[index]);
    if (!addIfShort(negated, index, -1)) indices[fullCount++] = index;
  }
  indices.resize(fullCount);
  return classes;
}

// One task sums one window of one slice of the terms.
struct Plan {
  size_t width, windows, slices;
};

// The plan whose busiest thread does the least, counted in batched additions.
inline Plan choosePlan(size_t termCount, size_t bits) {
  constexpr size_t kMaxWidth = 17, kCostPerBucket = 2, kCostPerTask = 1000;
  Plan best{};
  size_t leastCost = SIZE_MAX;
  for (size_t width = 2; width <= kMaxWidth; width++) {
    const size_t windows = windowCount(bits, width);
    for (size_t slices = 1; slices <= threadCount(); slices++) {
      const size_t taskCost = termCount / slices + kCostPerBucket * largestDigit(width) + kCostPerTask;
      const size_t cost = divideUp(windows * slices, threadCount()) * taskCost;
      if (cost < leastCost) {
        leastCost = cost;
        best = {width, windows, slices};
      }
    }
  }
  return best;
}

// One thread's memory for summing windows.
template <class Field>
class WindowSummer {
 public:
  using Point = Affine<Field>;
  using Sum = Extended<Field>;

  explicit WindowSummer(size_t width)
      : width_(width),
        columnBits_(width / 2),
        columns_(size_t{1} << columnBits_),
        rows_(largestDigit(width) / columns_),
        buckets_(largestDigit(width)),
        margins_(columns_ + rows_) {}

  template <class Terms>
  Sum sum(const Point* points, const Terms& terms, size_t begin, size_t end, size_t window) {
    constexpr size_t kBlock = 512, kLookAhead = 24;
    const size_t width = width_;
    buckets_.clear(largestDigit(width));
    // Buckets are hit at random and outgrow the nearer caches, so digits are found early enough to fetch
    // them.
    int digits[kBlock + kLookAhead];
    for (size_t first = begin; first < end; first += kBlock) {
      const size_t known = std::min(std::size(digits), end - first);
      for (size_t i = 0; i < known; i++) digits[i] = terms.digit(first + i, window, width);
      for (size_t i = 0; i < std::min(kBlock, known); i++) {
        if (const size_t next = i + kLookAhead; next < known && digits[next] != 0) {
          points[terms.index(first + next)].prefetch();
          buckets_.prefetch(std::abs(digits[next]) - 1);
        }
        const int digit = digits[i];
        if (digit != 0) buckets_.add(std::abs(digit) - 1, points[terms.index(first + i)], digit < 0);
      }
    }
    return weighBuckets(buckets_.finish());
  }

 private:
  // The sum of (k + 1) · buckets[k]. Seen as a table, the buckets need only their row and column totals,
  // which can be batched. The slow running sums then cover just those margins.
  LEMMA_NOINLINE Sum weighBuckets(const Point* buckets) {
    margins_.clear(columns_ + rows_);
    for (u32 k = 0; k < columns_ * rows_; k++) {
      if (buckets[k].isInfinity()) continue;
      margins_.add(k & (columns_ - 1), buckets[k], false);
      margins_.add(columns_ + (k >> columnBits_), buckets[k], false);
    }
    const Point* totals = margins_.finish();
    return runningSum(totals, columns_) +
           runningSum(totals + columns_ + 1, rows_ - 1).timesPowerOfTwo(columnBits_);
  }

  // The sum of (k + 1) · points[k].
  static Sum runningSum(const Point* points, size_t count) {
    Sum suffix{}, total{};
    for (size_t k = count; k-- > 0;) {
      suffix = suffix + Sum::from(points[k]);
      total = total + suffix;
    }
    return total;
  }

  const size_t width_, columnBits_, columns_, rows_;
  Buckets<Field> buckets_, margins_;
};

// Double-and-add, for so few terms that buckets would not pay for themselves.
template <class Field, class Terms>
Extended<Field> sumFewTerms(const Affine<Field>* points, const Terms& terms) {
  Extended<Field> total{};
  for (size_t bit = windowCount(terms.bits, 1); bit-- > 0;) {
    total = total.doubled();
    for (size_t i = 0; i < terms.size(); i++) {
      const int digit = terms.digit(i, bit, 1);
      if (digit != 0) total = total + Extended<Field>::from(points[terms.index(i)].negatedIf(digit < 0));
    }
  }
  return total;
}

template <class Field, class Terms>
Extended<Field> sumTerms(const Affine<Field>* points, const Terms& terms) {
  constexpr size_t kFewTerms = 16;
  if (terms.size() <= kFewTerms) return sumFewTerms(points, terms);

  const Plan plan = choosePlan(terms.size(), terms.bits);
  std::vector<Extended<Field>> sums(plan.windows * plan.slices);
  std::vector<std::unique_ptr<WindowSummer<Field>>> summers(threadCount());
  parallelFor(sums.size(), [&](size_t task, size_t worker) {
    if (!summers[worker]) summers[worker] = std::make_unique<WindowSummer<Field>>(plan.width);
    const size_t slice = task % plan.slices;
    const size_t begin = terms.size() * slice / plan.slices, end = terms.size() * (slice + 1) / plan.slices;
    sums[task] = summers[worker]->sum(points, terms, begin, end, task / plan.slices);
  });

  Extended<Field> total{};
  for (size_t window = plan.windows; window-- > 0;) {
    total = total.timesPowerOfTwo(plan.width);
    for (size_t slice = 0; slice < plan.slices; slice++) total = total + sums[window * plan.slices + slice];
  }
  return total;
}

template <class Fr, class Field>
Affine<Field> multiScalar(std::span<const Affine<Field>> points, std::span<const Scalar> scalars) {
  require(points.size() == scalars.size() && points.size() < UINT32_MAX, "one scalar for each point");
  const Classes classes = classify<Fr>(scalars);
  const Affine<Field>* bases = points.data();
  return (sumTerms(bases, classes.units) + sumTerms(bases, classes.small) + sumTerms(bases, classes.full))
      .toAffine();
}

}  // namespace lemma::LEMMA_PATH
