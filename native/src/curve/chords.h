// The arithmetic of a batch of affine additions, which share one inversion (Montgomery's trick).
//
// In G2 a rise is multiplied by the conjugate of its run, which leaves a divisor in the base field. Inverting
// those takes a third of the work.
#pragma once

#include "curve/point.h"
#include "field/loose.h"

#define LEMMA_EACH_PART LEMMA_UNROLL for (size_t part = 0; part < kDegree; part++)

namespace lemma::LEMMA_PATH {

template <class Field>
class Chords {
  using Base = std::remove_cvref_t<decltype(partOf(std::declval<Field&>(), 0))>;
  using P = Pack<Base>;
  using L = Loose<P>;
  static constexpr size_t kDegree = sizeof(Field) / sizeof(Base);
  using Parts = std::array<L, kDegree>;

 public:
  using Point = Affine<Field>;
  static constexpr size_t kLanes = L::kLanes;

  explicit Chords(size_t capacity) : lines_(capacity / kLanes) {}

  // Starts the additions from `first` on, one in each lane. Call it for each set of lanes in turn, from 0.
  LEMMA_NOINLINE void start(size_t first, Point** sums, const Point* const* addends, const bool* negate) {
    sums += first, addends += first, negate += first;
    Line& line = lines_[first / kLanes];
    Parts rise, run;
    unsigned sameX = ~0u, flatSum = ~0u, flatAddend = ~0u;
    LEMMA_EACH_PART {
      const L x = L::gather([=](size_t lane) { return &partOf(sums[lane]->x, part); });
      const L otherX = L::gather([=](size_t lane) { return &partOf(addends[lane]->x, part); });
      sameX &= x.equalLanes(otherX);
      line.x[part] = x;
      line.xSum[part] = x + otherX;
      run[part] = (otherX - x).template tidied<1>();

      const L y = L::gather([=](size_t lane) { return &partOf(sums[lane]->y, part); });
      const L otherY = L::gather([=](size_t lane) { return &partOf(addends[lane]->y, part); });
      flatSum &= y.zeroLanes();
      flatAddend &= otherY.zeroLanes();
      line.y[part] = y;
      rise[part] = (otherY.negatedIn(negate) - y).template tidied<2>();
    }
    if ((sameX | flatSum | flatAddend) != 0) [[unlikely]]
      mend(sums, addends, negate, rise, run);

    if (first == 0) product_ = everywhere(P::broadcast(Base::one()));
    if constexpr (kDegree == 1) {
      line.divisor = run[0];
      line.dividend[0] = (rise[0] * product_).tidied();
    } else {
      line.divisor = L::productSum(run[0], run[0], run[1], run[1]).tidied();
      line.dividend[0] = L::productSum(rise[0], run[0], rise[1], run[1]).tidied();
      line.dividend[1] = L::productSum(rise[1], run[0], rise[0], (-run[1]).template tidied<2>()).tidied();
      line.dividend[2] = product_;
    }
    product_ = (product_ * line.divisor).tidied();
  }

  // Writes the first `count` sums, all of which were started. Meanwhile it fetches the points at `upcoming`.
  LEMMA_NOINLINE void finish(size_t count, Point* const* sums, std::uintptr_t upcoming) {
    L inverse = invertProduct();
    for (size_t index = count / kLanes; index-- > 0;) {
      const Line& line = lines_[index];
      Parts slope;
      if constexpr (kDegree == 1) {
        slope[0] = (line.dividend[0] * inverse).tidied();
      } else {
        const L overDivisor = (line.dividend[2] * inverse).tidied();
        LEMMA_EACH_PART slope[part] = (line.dividend[part] * overDivisor).tidied();
      }
      inverse = (inverse * line.divisor).tidied();
      for (size_t byte = 0; byte < kLanes * sizeof(Point); byte += kCacheLine, upcoming += kCacheLine) {
        __builtin_prefetch(reinterpret_cast<const void*>(upcoming), 0, 2);
      }
      reflect(line, slope, sums + index * kLanes);
    }
  }

 private:
  struct Line {
    Parts x, y, xSum;
    L divisor;
    // The rise, and the product of the divisors before it: multiplied in G1, and side by side in G2.
    L dividend[2 * kDegree - 1];
  };

  static L everywhere(const P& pack) { return L::load(&pack, 0); }

  // Slopes come out times the root of the excess, so that squaring one gives the points' own form.
  LEMMA_NOINLINE L invertProduct() const {
    Base values[kLanes];
    product_.reduced().scatter([&](size_t lane) { return values + lane; });
    invertAll(values, Base::fromInteger({u64{1} << (3 * L::kExcessBits / 2)}));
    return L::gather([&](size_t lane) { return values + lane; });
  }

  // Slopes are below 1.1p, and on BN254 scaled runs are below 20p, so no sum of products reaches 84p².
  // BLS12-381 scales them by more, and has far more room still.
  static LEMMA_INLINE void reflect(const Line& line, const Parts& slope, Point* const* sums) {
    Parts x, run, rise;
    if constexpr (kDegree == 1) {
      x[0] = slope[0].squared();
    } else {
      x[0] = (slope[0] + slope[1]).tidied() * (slope[0] - slope[1]).template tidied<2>();
      x[1] = (slope[0] + slope[0]).tidied() * slope[1];
    }
    LEMMA_EACH_PART {
      const L newX = x[part] - line.xSum[part];
      run[part] = (line.x[part] - newX).template tidied<2>().timesRootOfExcess();
      newX.reduced().scatter([=](size_t lane) { return &partOf(sums[lane]->x, part); });
    }
    if constexpr (kDegree == 1) {
      rise[0] = slope[0] * run[0];
    } else {
      rise[0] = L::productSum(slope[0], run[0], (-slope[1]).template tidied<2>(), run[1]);
      rise[1] = L::productSum(slope[0], run[1], slope[1], run[0]);
    }
    LEMMA_EACH_PART {
      (rise[part] - line.y[part]).reduced().scatter([=](size_t lane) {
        return &partOf(sums[lane]->y, part);
      });
    }
  }

  // For lanes that have no chord. Equal points take the tangent. Opposite and infinite ones are added here
  // and now, and their lanes go on with a harmless slope, into the sink.
  LEMMA_NOINLINE void mend(Point** sums, const Point* const* addends, const bool* negate, Parts& rise,
                           Parts& run) {
    Field rises[kLanes], runs[kLanes];
    for (size_t lane = 0; lane < kLanes; lane++) {
      Point& sum = *sums[lane];
      const Point addend = addends[lane]->negatedIf(negate[lane]);
      rises[lane] = addend.y - sum.y;
      runs[lane] = addend.x - sum.x;
      if (sum.isInfinity()) {
        sum = addend;
      } else if (!addend.isInfinity()) {
        if (!runs[lane].isZero()) continue;
        if (rises[lane].isZero() && !sum.y.isZero()) {
          const Field xx = sum.x.squared();
          rises[lane] = xx + xx + xx;
          runs[lane] = sum.y + sum.y;
          continue;
        }
        sum = Point{};
      }
      runs[lane] = Field::one();
      sums[lane] = &sink_;
    }
    for (size_t part = 0; part < kDegree; part++) {
      rise[part] = L::gather([&](size_t lane) { return &partOf(rises[lane], part); });
      run[part] = L::gather([&](size_t lane) { return &partOf(runs[lane], part); });
    }
  }

  Scratch<Line> lines_;
  L product_;
  Point sink_;
};

}  // namespace lemma::LEMMA_PATH

#undef LEMMA_EACH_PART
