package main

import "runtime"

// roomyHeap tunes the heap for a command that allocates fast, and may come to hold about size bytes. Call done when it ends.
//
// The collector runs when the heap has doubled, so a small heap is collected all the time. A block that
// is never touched, and so takes no memory itself, gives it room.
func roomyHeap(size int64) (done func()) {
	floor := make([]byte, min(size/8, 64<<20))
	preferHugePages(min(size, 4<<30))
	return func() { runtime.KeepAlive(floor) }
}
