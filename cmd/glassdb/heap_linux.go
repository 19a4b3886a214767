package main

import (
	"runtime/debug"
	"syscall"
)

// preferHugePages asks for huge pages under the next size bytes of heap. Touching fresh memory a small page
// at a time is the largest cost of a bulk load on a virtual machine. Go has no setting for this, but it keeps the
// addresses of a block that it frees, and the advice stays with them.
func preferHugePages(size int64) {
	_ = syscall.Madvise(make([]byte, size), syscall.MADV_HUGEPAGE) // it is only advice
	debug.FreeOSMemory()
}
