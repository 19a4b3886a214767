package main

import (
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
)

// clientHeap is the size to tune for in a command that has no --cache-size.
const clientHeap = 512 << 20

// tuneHeap suits the heap to a command that allocates fast, and whose caches take about size bytes.
//
// The collector's own rule, to run when the heap has doubled, collects a small heap all the time and lets
// a large one take twice its memory. Unless GOGC is set, the heap grows by a fixed amount instead, or by a quarter if that is more.
func tuneHeap(size int64) {
	preferHugePages(min(size, 4<<30))
	if os.Getenv("GOGC") == "" {
		retune(uint64(min(max(size/4, 32<<20), 96<<20)))
	}
}

// retune sets the collector's goal, and has itself called again after the next collection.
func retune(growth uint64) {
	const leastHeap = 4 << 20 // the collector's own floor, at 100 percent
	live := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	metrics.Read(live)
	debug.SetGCPercent(int(max(25, 100*growth/max(live[0].Value.Uint64(), leastHeap))))
	runtime.AddCleanup(new([32]byte), retune, growth)
}
