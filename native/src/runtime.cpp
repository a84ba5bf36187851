#include "runtime.h"

#include <sched.h>
#include <sys/mman.h>

#include <atomic>
#include <exception>
#include <mutex>
#include <new>
#include <thread>

namespace lemma {

namespace {

size_t countCores() {
#ifdef __linux__
  // A container may be held to a few of the machine's cores.
  cpu_set_t allowed;
  if (sched_getaffinity(0, sizeof allowed, &allowed) == 0) return CPU_COUNT(&allowed);
#endif
  return std::max(1u, std::thread::hardware_concurrency());
}

}  // namespace

size_t threadCount() {
  static const size_t count = countCores();
  return count;
}

// Threads are started for each call. That costs microseconds, and leaves no state for concurrent calls to
// share and nothing to stop when the process exits.
void parallelFor(size_t taskCount, const std::function<void(size_t, size_t)>& run) {
  std::atomic<size_t> next{0};
  std::mutex failureLock;
  std::exception_ptr failure;
  const auto work = [&](size_t worker) {
    try {
      for (size_t task = next++; task < taskCount; task = next++) run(task, worker);
    } catch (...) {
      next = taskCount;
      const std::lock_guard<std::mutex> guard(failureLock);
      failure = std::current_exception();
    }
  };

  std::vector<std::thread> helpers;
  try {
    while (helpers.size() + 1 < std::min(taskCount, threadCount())) {
      helpers.emplace_back(work, helpers.size() + 1);
    }
  } catch (const std::exception&) {
    // The system has no more threads to give. Those that started take all the tasks.
  }
  work(0);
  for (std::thread& helper : helpers) helper.join();
  if (failure) std::rethrow_exception(failure);
}

void parallelRanges(size_t count, size_t step, const std::function<void(size_t, size_t)>& run) {
  parallelFor(divideUp(count, step),
              [&](size_t task, size_t) { run(task * step, std::min(count, (task + 1) * step)); });
}

void wipe(void* memory, size_t bytes) {
  std::memset(memory, 0, bytes);
  asm volatile("" : : "r"(memory) : "memory");
}

void preferHugePages([[maybe_unused]] void* memory, [[maybe_unused]] size_t bytes) {
#ifdef MADV_HUGEPAGE
  const auto address = reinterpret_cast<std::uintptr_t>(memory);
  const std::uintptr_t begin = divideUp(address, kHugePage) * kHugePage;
  const std::uintptr_t end = (address + bytes) / kHugePage * kHugePage;
  if (begin < end) madvise(reinterpret_cast<void*>(begin), end - begin, MADV_HUGEPAGE);
#endif
}

Allocation::Allocation(size_t bytes) {
  const size_t alignment = bytes >= kHugePage / 2 ? kHugePage : kCacheLine;
#ifdef __SANITIZE_ADDRESS__
  // Spare room would hide an overrun.
  const size_t rounded = bytes;
#else
  const size_t rounded = std::max(divideUp(bytes, alignment), size_t{1}) * alignment;
#endif
  if (posix_memalign(&memory_, alignment, rounded) != 0) throw std::bad_alloc();
  preferHugePages(memory_, rounded);
}

}  // namespace lemma
