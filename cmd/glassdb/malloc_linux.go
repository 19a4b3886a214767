package main

// Pebble takes its cache from C's allocator, on whichever thread reads a block. glibc gives each thread an
// arena, up to eight a core, and each keeps what it once held: a full cache then creeps up to three times
// its size. The limit must be set before the first thread starts, which is before any Go code runs.

/*
#include <malloc.h>
#include <stdlib.h>

__attribute__((constructor)) static void limit_arenas(void) {
#ifdef M_ARENA_MAX
	if (!getenv("MALLOC_ARENA_MAX")) mallopt(M_ARENA_MAX, 1);
#endif
}
*/
import "C"
