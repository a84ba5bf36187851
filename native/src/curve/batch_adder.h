// Adds many pairs of affine points with one inversion between them (Montgomery's trick), which brings an
// addition down to six multiplications.
#pragma once

#include "curve/point.h"
#include "field/pack.h"

namespace lemma::LEMMA_PATH {

template <class Field>
class BatchAdder {
 public:
  using Point = Affine<Field>;
  static constexpr size_t kCapacity = 1024;

  bool isEmpty() const { return count_ == 0; }
  bool isFull() const { return count_ == kCapacity; }

  // sum ±= addend, now or at the next flush. Until then neither may change, nor may `sum` be used again.
  LEMMA_INLINE void add(Point& sum, const Point& addend, bool negate) {
    if (addend.isInfinity()) return;
    if (sum.isInfinity()) {
      sum = addend.negatedIf(negate);
      return;
    }
    sums_[count_] = &sum;
    addends_[count_] = &addend;
    negate_[count_++] = negate;
  }

  LEMMA_NOINLINE void flush() {
    if (count_ == 0) return;
    // Spare lanes repeat the last addition, and so write the same result to the same place.
    for (; count_ % P::kLanes != 0; count_++) {
      sums_[count_] = sums_[count_ - 1];
      addends_[count_] = addends_[count_ - 1];
      negate_[count_] = negate_[count_ - 1];
    }
    const size_t lineCount = count_ / P::kLanes;
    count_ = 0;

    P product = P::broadcast(Field::one());
    for (size_t i = 0; i < lineCount; i++) {
      Line& line = lines_[i];
      load(i);
      line.slope = line.slope * product;
      product = product * line.run;
    }
    P inverse = invertLanes(product);
    for (size_t i = lineCount; i-- > 0;) {
      Line& line = lines_[i];
      line.slope = line.slope * inverse;
      inverse = inverse * line.run;
    }
    for (size_t i = 0; i < lineCount; i++) finish(i);
  }

 private:
  using P = Pack<Field>;

  // The lines through a pack of pairs. `slope` holds the rise, until it has been divided by the run.
  struct Line {
    P x, y, xSum, slope, run;
  };

  LEMMA_INLINE void load(size_t index) {
    Point* const* sums = sums_ + index * P::kLanes;
    const Point* const* addends = addends_ + index * P::kLanes;
    unsigned negated = 0;
    LEMMA_UNROLL
    for (size_t lane = 0; lane < P::kLanes; lane++) negated |= negate_[index * P::kLanes + lane] << lane;

    Line& line = lines_[index];
    line.x = P::gather([=](size_t lane) { return &sums[lane]->x; });
    const P otherX = P::gather([=](size_t lane) { return &addends[lane]->x; });
    line.run = otherX - line.x;
    line.xSum = otherX + line.x;
    line.y = P::gather([=](size_t lane) { return &sums[lane]->y; });
    line.slope = P::gather([=](size_t lane) { return &addends[lane]->y; }).negatedIn(negated) - line.y;
    const unsigned sameX = line.run.zeroLanes();
    cancelled_[index] = sameX == 0 ? 0 : mendVerticalLines(line, sameX);
  }

  // Equal points take the tangent. Opposite ones get a harmless run, and their lanes are returned.
  static LEMMA_NOINLINE unsigned mendVerticalLines(Line& line, unsigned lanes) {
    Field x[P::kLanes], y[P::kLanes], rise[P::kLanes], run[P::kLanes];
    storePack(line.x, x);
    storePack(line.y, y);
    storePack(line.slope, rise);
    storePack(line.run, run);
    unsigned cancelled = 0;
    for (size_t lane = 0; lane < P::kLanes; lane++) {
      if ((lanes >> lane & 1) == 0) continue;
      if (rise[lane].isZero() && !y[lane].isZero()) {
        const Field xx = x[lane].squared();
        rise[lane] = xx + xx + xx;
        run[lane] = y[lane] + y[lane];
      } else {
        run[lane] = Field::one();
        cancelled |= 1u << lane;
      }
    }
    line.slope = loadPack<P>(rise);
    line.run = loadPack<P>(run);
    return cancelled;
  }

  LEMMA_INLINE void finish(size_t index) {
    Point* const* sums = sums_ + index * P::kLanes;
    const Line& line = lines_[index];
    const P x = line.slope.squared() - line.xSum;
    const P y = line.slope * (line.x - x) - line.y;
    x.scatter([=](size_t lane) { return &sums[lane]->x; });
    y.scatter([=](size_t lane) { return &sums[lane]->y; });
    for (unsigned lanes = cancelled_[index]; lanes != 0; lanes &= lanes - 1) {
      *sums[std::countr_zero(lanes)] = Point{};
    }
  }

  size_t count_ = 0;
  Point* sums_[kCapacity];
  const Point* addends_[kCapacity];
  bool negate_[kCapacity];
  unsigned cancelled_[kCapacity / P::kLanes];
  Scratch<Line> lines_{kCapacity / P::kLanes};
};

}  // namespace lemma::LEMMA_PATH
