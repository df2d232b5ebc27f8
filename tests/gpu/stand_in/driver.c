/* A stand-in for libcuda.so.1, after NVIDIA's manual of the driver API.

   Device memory is host memory, and a launch is handed to `launch_hook`, which runs the emulator. As on a device, a
   kernel's fault surfaces only at the next wait, and from then on every call fails. The GPUs are in exclusive mode.
   The only streams are each thread's own, and memory may be used only through the stream of the thread that allocated it.
   A function that is not here returns CUDA_ERROR_NOT_SUPPORTED. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <elf.h>
#include <fcntl.h>
#include <pthread.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <time.h>
#include <unistd.h>

#define ERRORS(X) \
    X(INVALID_VALUE, 1) X(OUT_OF_MEMORY, 2) X(DEVICE_UNAVAILABLE, 46) X(NO_DEVICE, 100) X(INVALID_DEVICE, 101) \
    X(INVALID_IMAGE, 200) X(INVALID_CONTEXT, 201) X(ILLEGAL_ADDRESS, 700) X(LAUNCH_TIMEOUT, 702) \
    X(LAUNCH_FAILED, 719) X(NOT_SUPPORTED, 801)
#define ENUMERATE(name, code) name = code,
enum { ERRORS(ENUMERATE) MOST_GPUS = 8, MOST_DEPTH = 16, MOST_ALLOCATIONS = 256, ALIGNMENT = 256, GARBAGE = 0xA5 };
#define PER_THREAD ((void *)2) /* CU_STREAM_PER_THREAD */

/* What the tests set and read; `machine.py` has its twin. */
struct {
    int64_t cuda, init_status, gpus, capability, multiprocessors, free_bytes;
    int64_t waits, most_queued, largest_download, allocated_bytes, fault;
} machine;
struct { uint64_t start, size, device, stream; } allocations[MOST_ALLOCATIONS];
int (*launch_hook)(const char *kernel, unsigned blocks, unsigned threads, unsigned shared, void **values, int device);

static int is_broken;                          /* whether `machine.fault` has surfaced */
static __thread int64_t launched, finished;    /* in this thread's stream: the launches, and those waited for */
#define STREAM ((uint64_t)pthread_self())

/* The emulator runs one launch at a time, and must not see memory come or go meanwhile. */
static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static void unlock(int *unused) { pthread_mutex_unlock(&mutex); }
#define LOCKED __attribute__((cleanup(unlock))) int locked = pthread_mutex_lock(&mutex)

#define CHECK(condition, error) if (!(condition)) return error
#define TRY(call) { int status = call; if (status) return status; }

/* Devices. */

int cuInit(unsigned flags) { return machine.init_status ? machine.init_status : machine.gpus ? 0 : NO_DEVICE; }
int cuDriverGetVersion(int *version) { *version = machine.cuda; return 0; }
int cuDeviceGetCount(int *count) { *count = machine.gpus; return 0; }
int cuDeviceGet(int *device, int number) { *device = number; return number < machine.gpus ? 0 : INVALID_DEVICE; }
int cuDeviceGetName(char *name, int size, int device) { snprintf(name, size, "emulated stand-in"); return 0; }
int cuDeviceGetUuid(char *uuid, int device) { memset(uuid, 1 + device, 16); return 0; }

int cuDeviceGetAttribute(int *value, int attribute, int device) {
    switch (attribute) { /* an H100's, but for the first three */
    case 16: *value = machine.multiprocessors; return 0;
    case 75: *value = machine.capability / 10; return 0;
    case 76: *value = machine.capability % 10; return 0;
    case 39: *value = 2048; return 0;       /* threads of a multiprocessor */
    case 81: *value = 228 * 1024; return 0; /* its shared memory */
    case 82: *value = 65536; return 0;      /* its registers */
    case 106: *value = 32; return 0;        /* its blocks */
    default: *value = 0; return 0;
    }
}

/* Contexts: each device's primary one, and a stack for each thread. */

static int contexts[MOST_GPUS], is_open[MOST_GPUS];
static __thread int *stack[MOST_DEPTH], depth;
#define CURRENT (depth ? stack[depth - 1] : NULL)
#define DEVICE ((int)(CURRENT - contexts))

static int usable(void) { return !depth ? INVALID_CONTEXT : is_broken ? machine.fault : 0; }

/* A device is open in the process that has locked its file, and the file lists all that ever have. */
int cuDevicePrimaryCtxRetain(int **context, int device) {
    CHECK(device < machine.gpus, INVALID_DEVICE);
    if (!is_open[device]) {
        char path[4096];
        snprintf(path, sizeof path, "%s/gpu-%d", getenv("STAND_IN_FOLDER"), device);
        int file = open(path, O_WRONLY | O_APPEND | O_CREAT | O_CLOEXEC, 0666);
        if (flock(file, LOCK_EX | LOCK_NB)) return close(file), DEVICE_UNAVAILABLE;
        dprintf(file, "%d\n", getpid());
        is_open[device] = 1;
    }
    *context = &contexts[device];
    return 0;
}

int cuDevicePrimaryCtxRelease(int device) { return 0; }
int cuCtxGetCurrent(int **context) { *context = CURRENT; return 0; }
int cuCtxGetDevice(int *device) { CHECK(depth, INVALID_CONTEXT); *device = DEVICE; return 0; }
int cuCtxPushCurrent(int *context) { CHECK(depth < MOST_DEPTH, INVALID_VALUE); stack[depth++] = context; return 0; }

int cuCtxPopCurrent(int **context) {
    CHECK(depth, INVALID_CONTEXT);
    if (context) *context = CURRENT;
    depth--;
    return 0;
}

int cuCtxSetCurrent(int *context) {
    cuCtxPopCurrent(NULL);
    return context ? cuCtxPushCurrent(context) : 0;
}

/* Waiting. */

typedef struct { int64_t launches; double milliseconds; } Event;

static int wait_for(int64_t launches) {
    TRY(usable());
    if (launches > finished) finished = launches, machine.waits++;
    is_broken = machine.fault != 0;
    return machine.fault;
}

int cuStreamSynchronize(void *stream) { return stream == PER_THREAD ? wait_for(launched) : INVALID_VALUE; }
int cuStreamGetCtx(void *stream, int **context) { *context = CURRENT; return usable(); }
int cuStreamIsCapturing(void *stream, int *status) { *status = 0; return 0; }
int cuEventCreate(Event **event, unsigned flags) { TRY(usable()); *event = calloc(1, sizeof(Event)); return 0; }
int cuEventDestroy(Event *event) { free(event); return is_broken ? machine.fault : 0; }
int cuEventSynchronize(Event *event) { return wait_for(event->launches); }

int cuEventRecord(Event *event, void *stream) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    *event = (Event){launched, 1e3 * now.tv_sec + 1e-6 * now.tv_nsec};
    return stream == PER_THREAD ? usable() : INVALID_VALUE;
}

int cuEventElapsedTime(float *milliseconds, Event *earlier, Event *later) {
    CHECK(later->launches <= finished, 600 /* CUDA_ERROR_NOT_READY */);
    *milliseconds = later->milliseconds - earlier->milliseconds;
    return 0;
}

/* Memory. */

static int find(uint64_t start, uint64_t size) {
    for (int i = 0; i < MOST_ALLOCATIONS; i++)
        if (start >= allocations[i].start && start + size <= allocations[i].start + allocations[i].size) return i;
    return -1;
}

static int owned(uint64_t start, uint64_t size, void *stream) {
    TRY(usable());
    int slot = find(start, size);
    CHECK(slot >= 0 && stream == PER_THREAD, INVALID_VALUE);
    return allocations[slot].device == DEVICE && allocations[slot].stream == STREAM ? 0 : INVALID_VALUE;
}

int cuMemGetInfo(size_t *available, size_t *total) {
    *available = machine.free_bytes - machine.allocated_bytes, *total = machine.free_bytes;
    return usable();
}

int cuMemAlloc(uint64_t *start, size_t size) {
    LOCKED;
    TRY(usable());
    int slot = find(0, 0);
    CHECK(size, INVALID_VALUE);
    CHECK(slot >= 0 && machine.allocated_bytes + size <= machine.free_bytes, OUT_OF_MEMORY);
    *start = (uint64_t)memset(aligned_alloc(ALIGNMENT, (size / ALIGNMENT + 1) * ALIGNMENT), GARBAGE, size);
    allocations[slot].start = *start, allocations[slot].size = size, allocations[slot].device = DEVICE;
    allocations[slot].stream = STREAM;
    machine.allocated_bytes += size;
    return 0;
}

int cuMemFree(uint64_t start) {
    LOCKED;
    TRY(owned(start, 1, PER_THREAD));
    int slot = find(start, 1);
    machine.allocated_bytes -= allocations[slot].size;
    memset(&allocations[slot], 0, sizeof allocations[slot]);
    free((void *)start);
    return 0;
}

int cuMemsetD8Async(uint64_t start, unsigned char value, size_t size, void *stream) {
    TRY(owned(start, size, stream));
    memset((void *)start, value, size);
    return 0;
}

int cuMemcpyHtoDAsync(uint64_t target, const void *source, size_t size, void *stream) {
    TRY(owned(target, size, stream));
    memcpy((void *)target, source, size);
    return 0;
}

/* For both cudaMemcpyAsync and cudaMemcpy2DAsync. */
int download(char *target, size_t target_pitch, uint64_t source, size_t pitch, size_t width, size_t height,
             void *stream) {
    CHECK(height && width <= pitch && width <= target_pitch, INVALID_VALUE);
    TRY(owned(source, (height - 1) * pitch + width, stream));
    TRY(wait_for(launched));
    for (size_t row = 0; row < height; row++) memcpy(target + row * target_pitch, (char *)source + row * pitch, width);
    if (width * height > machine.largest_download) machine.largest_download = width * height;
    return 0;
}

/* Kernels. The machine code is not run, but what it says of its registers is believed. */

typedef struct { int registers; char *name; } Kernel;
typedef struct { unsigned grid[3], block[3], shared; void *stream, *attributes; unsigned count; } Launch;

/* The most of any function: each has an attribute EIATTR_REGCOUNT, which is a tag, a symbol and the number. */
static int registers_in(const unsigned char *cubin) {
    const Elf64_Ehdr *header = (const void *)cubin;
    const Elf64_Shdr *sections = (const void *)(cubin + header->e_shoff);
    const char *names = (const char *)cubin + sections[header->e_shstrndx].sh_offset;
    int most = 0;
    for (const Elf64_Shdr *section = sections; section < sections + header->e_shnum; section++) {
        if (strcmp(names + section->sh_name, ".nv.info")) continue;
        const unsigned char *at = cubin + section->sh_offset, *end = at + section->sh_size;
        for (; (at = memmem(at, end - at, "\x04\x2f\x08\x00", 4)); at += 12)
            if (at[8] > most) most = at[8];
    }
    return most;
}

int cuLibraryLoadData(Kernel **library, const unsigned char *cubin) {
    CHECK(!memcmp(cubin, ELFMAG, SELFMAG) && registers_in(cubin), INVALID_IMAGE);
    *library = calloc(1, sizeof(Kernel));
    (*library)->registers = registers_in(cubin);
    return 0;
}

int cuLibraryUnload(Kernel *library) { return 0; }
int cuLibraryGetKernel(Kernel **kernel, Kernel *only, const char *name) { only->name = strdup(name); *kernel = only; return 0; }

int cuKernelGetAttribute(int *value, int attribute, Kernel *kernel, int device) {
    *value = attribute == 4 /* CU_FUNC_ATTRIBUTE_NUM_REGS */ ? kernel->registers : 0;
    return 0;
}

int cuLaunchKernelEx(const Launch *launch, Kernel *kernel, void **values, void **extra) {
    LOCKED;
    TRY(usable());
    CHECK(launch->grid[0] && launch->block[0] && launch->shared <= 48 * 1024, INVALID_VALUE);
    CHECK(launch->stream == PER_THREAD, INVALID_VALUE);
    if (!machine.fault)
        machine.fault = launch_hook(kernel->name, launch->grid[0], launch->block[0], launch->shared, values, DEVICE);
    if (++launched - finished > machine.most_queued) machine.most_queued = launched - finished;
    return 0;
}

/* Names. */

int cuGetErrorName(int error, const char **text) {
#define NAME(name, code) error == code ? "CUDA_ERROR_" #name :
    *text = ERRORS(NAME) "CUDA_ERROR_UNKNOWN";
    return 0;
}

int cuGetErrorString(int error, const char **text) { *text = "an error of the stand-in driver"; return 0; }

static int not_supported(void) { return NOT_SUPPORTED; }

int cuGetProcAddress_v2(const char *name, void **function, int version, uint64_t flags, int *status) {
    Dl_info self;
    dladdr(not_supported, &self);
    void *found = dlsym(dlopen(self.dli_fname, RTLD_NOW | RTLD_NOLOAD), name);
    int wants_context = version >= 13000 && !strcmp(name, "cuCtxGetDevice");
    *function = found && !wants_context ? found : (void *)not_supported;
    if (status) *status = 0;
    return 0;
}
