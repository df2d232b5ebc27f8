/* Runs a translated kernel, a warp at a time, and counts what a GPU would care about.
   Every access must be aligned and inside an allocation, as on a device. */
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#define WARP 32
#define DONE BLOCKS
#define GARBAGE 0xA5 /* local and shared memory do not start as zeros */

typedef struct {
    uint64_t registers[REGISTERS], thread, instructions;
    _Alignas(16) unsigned char local[LOCAL_BYTES];
    int next, waits;
} Lane;
typedef int (*Step)(Lane *);
typedef struct { uint64_t issues, lanes; } Counts;

extern Step steps[];
extern const int sizes[];
Counts counts[BLOCKS];
const int block_count = BLOCKS;
uint64_t longest_thread; /* the most instructions that one thread of the last launch has run */

static struct {
    uint64_t blocks, threads, block, shared_bytes, *parameters, *allocations, allocation_count, faults;
    _Alignas(16) unsigned char shared[48 * 1024], nowhere[16];
} launch;

static inline int is_within(uint64_t address, uint64_t size, uint64_t start, uint64_t length) {
    return address >= start && address - start + size <= length;
}

static inline int is_allocated(uint64_t address, uint64_t size, uint64_t i) {
    return i < launch.allocation_count &&
           is_within(address, size, launch.allocations[2 * i], launch.allocations[2 * i + 1]);
}

/* `hint` is the allocation that this instruction has last used. Trying it first saves most of the emulator's time. */
static __attribute__((noinline)) void *checked(Lane *lane, uint64_t address, uint64_t size, uint64_t *hint) {
    int is_valid = is_allocated(address, size, *hint) ||
                   is_within(address, size, (uint64_t)lane->local, LOCAL_BYTES - 16) ||
                   is_within(address, size, (uint64_t)launch.shared, launch.shared_bytes);
    for (uint64_t i = 0; i < launch.allocation_count && !is_valid; i++) {
        is_valid = is_allocated(address, size, i);
        *hint = i;
    }
    if (is_valid && (address & (size - 1)) == 0) return (void *)address;
    launch.faults++;
    return launch.nowhere;
}

/* Runs the earliest block that a lane is at, for all the lanes there. Returns 0 when all are done or at a barrier. */
static int issue(Lane *lanes, int count) {
    int block = DONE;
    for (int i = 0; i < count; i++)
        if (!lanes[i].waits && lanes[i].next < block) block = lanes[i].next;
    if (block == DONE || launch.faults) return 0;
    for (int i = 0; i < count; i++) {
        if (lanes[i].waits || lanes[i].next != block) continue;
        lanes[i].next = steps[block](&lanes[i]);
        counts[block].lanes += sizes[block];
        if ((lanes[i].instructions += sizes[block]) > longest_thread) longest_thread = lanes[i].instructions;
    }
    counts[block].issues += sizes[block];
    return 1;
}

static void run_block(Lane *lanes, int threads) {
    memset(launch.shared, GARBAGE, sizeof launch.shared);
    memset(lanes, GARBAGE, threads * sizeof(Lane));
    for (int i = 0; i < threads; i++) lanes[i].thread = i, lanes[i].next = ENTRY, lanes[i].waits = lanes[i].instructions = 0;
    for (int at_barrier = 1; at_barrier && !launch.faults;) {
        for (int first = 0; first < threads; first += WARP)
            while (issue(lanes + first, threads - first < WARP ? threads - first : WARP)) {}
        at_barrier = 0;
        for (int i = 0; i < threads; i++) at_barrier |= lanes[i].waits, lanes[i].waits = 0;
    }
}

/* `allocations` holds a start and a length for each. Returns the number of illegal accesses. */
uint64_t run(uint64_t blocks, uint64_t threads, uint64_t shared_bytes, uint64_t *parameters, uint64_t *allocations,
             uint64_t allocation_count) {
    Lane *lanes = aligned_alloc(16, threads * sizeof(Lane));
    launch.blocks = blocks, launch.threads = threads, launch.shared_bytes = shared_bytes, launch.faults = 0;
    longest_thread = 0;
    launch.parameters = parameters, launch.allocations = allocations, launch.allocation_count = allocation_count;
    for (launch.block = 0; launch.block < blocks; launch.block++) run_block(lanes, threads);
    free(lanes);
    return launch.faults;
}
