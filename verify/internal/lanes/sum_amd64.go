//go:build !purego

package lanes

import "golang.org/x/sys/cpu"

var hasLanes = cpu.X86.HasAVX512F

// sumLanes hashes eight messages that follow each other, each padded with zeros to so many blocks. Word i of a lane's hash goes to words[i][lane].
//
//go:noescape
func sumLanes(words *[4][width]uint64, messages *byte, blocks int, sizes *[width]uint64)
