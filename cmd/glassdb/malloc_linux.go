package main

/*
#include <malloc.h>
#include <stdint.h>
#include <stdlib.h>
#include <sys/mman.h>

// Pebble takes its cache from C's allocator, on whichever thread reads a block. glibc gives each thread an
// arena, up to eight a core, and each keeps what it once held: a full cache then creeps up to three times
// its size. The limit must be set before the first thread starts, which is before any Go code runs.
__attribute__((constructor)) static void limit_arenas(void) {
#ifdef M_ARENA_MAX
	if (!getenv("MALLOC_ARENA_MAX")) mallopt(M_ARENA_MAX, 1);
#endif
}

static void prefer_huge_pages(int size) {
#ifdef M_ARENA_MAX
	const uintptr_t page = 2 << 20;
	const int usual_mappings = 65536;
	mallopt(M_TRIM_THRESHOLD, size + 2 * page); // so the arena keeps the block's addresses, and the advice with them
	mallopt(M_MMAP_MAX, 0);
	char *block = malloc(size + page);
	if (block) madvise((void *)(((uintptr_t)block + page - 1) & -page), size, MADV_HUGEPAGE);
	free(block);
	mallopt(M_MMAP_MAX, usual_mappings);
#endif
}
*/
import "C"

// preferHugePagesInC is preferHugePages for Pebble's cache and memtables.
func preferHugePagesInC(size int64) { C.prefer_huge_pages(C.int(min(size, 1<<30) &^ (2<<20 - 1))) }
